/** Names for the two sides of a conflict. */
export interface Labels {
  ours: string;
  theirs: string;
}

export function markConflict(ours: string[], theirs: string[], labels: Labels): string[] {
  return [`<<<<<<< ${labels.ours}`, ...ours, "=======", ...theirs, `>>>>>>> ${labels.theirs}`];
}

/** An opening or closing marker is enough: a half-resolved conflict is still a conflict. */
export function hasConflictMarkers(content: Buffer): boolean {
  // Without its zero bytes, UTF-16 spells the markers as every other encoding does.
  const text = content.toString("latin1");
  const isUtf16 = text.startsWith("\xff\xfe") || text.startsWith("\xfe\xff");
  if (!isUtf16 && text.includes("\0")) return false;
  const plain = isUtf16 ? text.slice(2).replaceAll("\0", "") : text;
  return /^(?:\xef\xbb\xbf)?(?:<{7}|>{7})(?: |$)/m.test(plain);
}
