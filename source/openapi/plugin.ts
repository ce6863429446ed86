import { definePlugin, type Plugin } from "#raven/core";
import { type DocumentOptions, type OpenapiDocument, openapiDocument } from "./document.ts";
import { addPage } from "./page.ts";

export interface OpenapiOptions extends DocumentOptions {
  /** Where the document is served. Default "/openapi.json". */
  path?: string;
  /** Where the page is served, or `false` for no page. Default "/docs". */
  docsPath?: string | false;
  /** A copy of RapiDoc's rapidoc-min.js, for an app that is deployed without node_modules. */
  viewerFile?: string;
}

/** Adds routes and no hooks, and does its work when the document is first asked for. */
export function openapiPlugin(options: OpenapiOptions = {}): Plugin<[]> {
  const { path = "/openapi.json", docsPath = "/docs", viewerFile } = options;
  return definePlugin({
    name: "openapi",
    load(app) {
      let cached: OpenapiDocument | undefined;
      const document = (): OpenapiDocument => {
        cached ??= openapiDocument(app, options);
        return cached;
      };
      const forget = (): void => {
        cached = undefined;
      };
      app.on("route:added", forget);
      app.on("route:removed", forget);

      app.get(path, document, { docs: false });
      if (docsPath !== false) addPage(app, { path, docsPath, viewerFile, document });
    },
  });
}
