// The merge of one file's lines, trying the cheapest way first.
import { diffLines } from "./diff.ts";
import { addedHeader, wouldBeStranded } from "./header.ts";
import { countConflicts, type Merge, mergeLines, type Region } from "./regions.ts";
import { looksReformatted } from "./skeleton.ts";

export interface Versions {
  path: string;
  base: string[];
  local: string[];
  upstream: string[];
}

export async function mergeVersions(versions: Versions): Promise<Merge> {
  const { path, base, local, upstream } = versions;
  const header = base.length > 0 ? addedHeader(path, base, local) : 0;
  // Nothing says which of two new headers comes first, and a shebang has to.
  if (header === 0 || addedHeader(path, base, upstream) > 0 || upstream[0]?.startsWith("#!")) {
    return mergeBody(versions);
  }
  if (wouldBeStranded(local.slice(0, header), base[0], upstream[0])) return mergeBody(versions);
  const body = await mergeBody({ ...versions, local: local.slice(header) });
  const regions = body.regions.map((region): Region => {
    return { ...region, ours: [region.ours[0] + header, region.ours[1] + header] };
  });
  return { ...body, ours: local, regions };
}

async function mergeBody({ path, base, local, upstream }: Versions): Promise<Merge> {
  const edits = diffLines(base, local);
  const plain = mergeLines(base, local, upstream, edits);
  if (countConflicts(plain) === 0 && !looksReformatted(base, local, edits)) return plain;
  const { mergeReformatted } = await import("./reformatted.ts");
  return mergeReformatted(path, plain);
}
