import jsTokens from "js-tokens";
import { completeSpecifier, isRelative, parseModuleSpecifier } from "./specifiers.ts";

export interface Import {
  specifier: string;
  /** The specifier's place in the text, without its quotes. */
  start: number;
  end: number;
  line: number;
}

export const isScript = (path: string): boolean => /\.(?:[cm]?[jt]s|[jt]sx)$/.test(path);

/**
 * Makes `#raven/x` and `@raven.js/x` relative, and gives relative specifiers the project's extension.
 * `path` is the file's path inside its module. Given the module's `files`, it also completes
 * specifiers that their author wrote as `./a` or `./a.js`.
 */
export function rewriteImports(
  text: string,
  path: string,
  extension: "ts" | "js",
  files: readonly string[] = [],
): string {
  if (!isScript(path)) return text;
  const rewrite = (specifier: string) =>
    withExtension(toSourceFile(specifier, path, files), extension);
  const candidates = text.match(/(?<=["'`])(?:\.\.?|#raven|@raven\.js)(?:\/[^"'`\n]*)?(?=["'`])/g);
  if (!candidates?.some((candidate) => rewrite(candidate) !== candidate)) return text;

  let result = "";
  let copied = 0;
  for (const { specifier, start, end } of findImports(text, path)) {
    result += text.slice(copied, start) + rewrite(specifier);
    copied = end;
  }
  return result + text.slice(copied);
}

function toSourceFile(specifier: string, path: string, files: readonly string[]): string {
  const named = parseModuleSpecifier(specifier);
  if (named) {
    const file = /\.\w+$/.test(named.rest)
      ? named.rest
      : `${named.rest}/index.ts`.replace(/^\//, "");
    return `${"../".repeat(path.split("/").length)}${named.module}/${file}`;
  }
  if (!isRelative(specifier) || specifier.endsWith(".ts") || files.length === 0) return specifier;
  const exists = (file: string) => files.includes(file) || /^\.\.\/[^/.]+\/index\.ts$/.test(file);
  return completeSpecifier(specifier, path, exists) ?? specifier;
}

function withExtension(specifier: string, extension: "ts" | "js"): string {
  if (extension === "ts" || !specifier.startsWith(".")) return specifier;
  return specifier.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js");
}

/** Finds the real import specifiers in a script: never look-alikes in strings, comments or JSX. */
export function findImports(text: string, path: string): Import[] {
  if (!isScript(path)) return [];
  const jsx = !/\.[cm]?ts$/.test(path);
  const imports: Import[] = [];
  let second = "";
  let last = "";
  /** Between `import` or `export` and a `from` that may follow. */
  let inClause = false;
  /** The argument of `import(`, which is a specifier only if it is the whole argument. */
  let argument: Import | undefined;
  let position = 0;
  let line = 1;

  for (const { type, value } of jsTokens(maskTypeScript(text, jsx), { jsx })) {
    const start = position;
    const startLine = line;
    position += value.length;
    for (let at = value.indexOf("\n"); at !== -1; at = value.indexOf("\n", at + 1)) line++;
    if (type === "WhiteSpace" || type === "LineTerminatorSequence" || type.endsWith("Comment"))
      continue;

    if (argument && (value === ")" || value === ",")) imports.push(argument);
    argument = undefined;
    if (type === "StringLiteral" || type === "NoSubstitutionTemplate") {
      const end = position - 1;
      const found = {
        specifier: text.slice(start + 1, end),
        start: start + 1,
        end,
        line: startLine,
      };
      if (last === "(") {
        if (second === "import" || second === "require") argument = found;
      } else if (type === "StringLiteral") {
        const isDeclared = last === "module" && second === "declare";
        if (last === "import" || (last === "from" && inClause) || isDeclared) imports.push(found);
      }
    }

    const isName = type === "IdentifierName";
    const isProperty = last === "." || last === "?.";
    const word = type === "Punctuator" || (isName && !isProperty) ? value : "";
    if (word === "import" || word === "export") inClause = true;
    else if (type === "StringLiteral") inClause &&= last !== "from" && last !== "import";
    else inClause &&= isName || "{},*".includes(value);
    second = last;
    last = word;
  }
  return imports;
}

/**
 * The lexer reads JavaScript, where the `/` of `total! / 2` starts a regular expression and the `<`
 * of `<T,>(x) => x` starts an element. Blanking one character of each keeps every position.
 */
function maskTypeScript(text: string, jsx: boolean): string {
  const masked = text.replace(/(?<=[\w$)\]])!(?= +[/<]|\/[\d ])/g, " ");
  if (!jsx) return masked;
  const elements = new Set(masked.match(/(?<=<\/)\w+/g));
  return masked.replace(
    /<(?=\s*(?:const\s+)?(\w+)\s*(?:,|=|extends\s|>\s*\())/g,
    (bracket, name: string) => (elements.has(name) ? bracket : " "),
  );
}
