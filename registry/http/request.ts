// One GET, directly or through a proxy. Node 20's own `fetch` can't use a proxy.
import { get as getHttp, type IncomingMessage, type RequestOptions } from "node:http";
import { get as getHttps } from "node:https";
import { unescape as percentDecode } from "node:querystring";
import { urlToHttpOptions } from "node:url";
import { HttpsProxyAgent } from "https-proxy-agent";
import { systemCode } from "../errors.ts";

export function basicAuth({ username, password }: URL): string | undefined {
  if (username === "" && password === "") return undefined;
  const pair = `${percentDecode(username)}:${percentDecode(password)}`;
  return `Basic ${Buffer.from(pair).toString("base64")}`;
}

export function request(
  url: URL,
  proxy: URL | undefined,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const options = { ...route(url, proxy, headers, signal), auth: null, signal };
  const get = options.protocol === "https:" ? getHttps : getHttp;
  return new Promise((resolve, reject) => {
    let answered = false;
    const sent = get(options, (response) => {
      answered = true;
      resolve(response);
    });
    sent.on("error", (error) => {
      // A server may close an idle connection just as it is used again, which is no fault.
      const wasStale = !answered && sent.reusedSocket && systemCode(error) === "ECONNRESET";
      if (wasStale) resolve(request(url, proxy, headers, signal));
      else reject(error);
    });
  });
}

function route(
  url: URL,
  proxy: URL | undefined,
  headers: Record<string, string>,
  signal: AbortSignal,
): RequestOptions {
  if (!proxy) return { ...urlToHttpOptions(url), headers };
  if (url.protocol === "https:") {
    return { ...urlToHttpOptions(url), headers, agent: new HttpsProxyAgent(proxy, { signal }) };
  }
  const login = basicAuth(proxy);
  return {
    ...urlToHttpOptions(proxy),
    path: url.origin + url.pathname + url.search,
    headers: { ...headers, host: url.host, ...(login && { "proxy-authorization": login }) },
  };
}
