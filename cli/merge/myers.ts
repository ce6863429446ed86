// Myers's diff in linear space ("An O(ND) Difference Algorithm and Its Variations", 1986).
// The `diff` package has no way to bound its cost but to give up, and is quadratic on a rewrite.

/** Edits to search from each end before settling for a good split instead of the best one. */
const MAX_COST = 256;
const UNREACHED = 2 ** 31 - 1;

type Box = [aStart: number, aEnd: number, bStart: number, bEnd: number];

/** Calls `differ` for each stretch outside a longest common subsequence, in no set order. */
export function compare(a: number[], b: number[], differ: (...box: Box) => void): void {
  // How far along `a` each search has come on the diagonal x - y, stored at that plus `shift`.
  const forward: number[] = new Array(a.length + b.length + 3).fill(0);
  const backward = forward.slice();
  const shift = b.length + 1;
  const ahead = (diagonal: number): number => forward[diagonal + shift] ?? -1;
  const behind = (diagonal: number): number => backward[diagonal + shift] ?? UNREACHED;

  function split(aStart: number, aEnd: number, bStart: number, bEnd: number): [number, number] {
    const [lowest, highest] = [aStart - bEnd, aEnd - bStart];
    let [forwardLow, forwardHigh] = [aStart - bStart, aStart - bStart];
    let [backwardLow, backwardHigh] = [aEnd - bEnd, aEnd - bEnd];
    const odd = (forwardLow - backwardLow) % 2 !== 0;
    forward[forwardLow + shift] = aStart;
    backward[backwardLow + shift] = aEnd;

    for (let cost = 0; cost < MAX_COST; cost++) {
      if (forwardLow > lowest) forward[--forwardLow - 1 + shift] = -1;
      else forwardLow++;
      if (forwardHigh < highest) forward[++forwardHigh + 1 + shift] = -1;
      else forwardHigh--;
      for (let k = forwardHigh; k >= forwardLow; k -= 2) {
        let x = Math.max(ahead(k - 1) + 1, ahead(k + 1));
        while (x < aEnd && x - k < bEnd && a[x] === b[x - k]) x++;
        forward[k + shift] = x;
        if (odd && k >= backwardLow && k <= backwardHigh && behind(k) <= x) return [x, x - k];
      }

      if (backwardLow > lowest) backward[--backwardLow - 1 + shift] = UNREACHED;
      else backwardLow++;
      if (backwardHigh < highest) backward[++backwardHigh + 1 + shift] = UNREACHED;
      else backwardHigh--;
      for (let k = backwardHigh; k >= backwardLow; k -= 2) {
        let x = Math.min(behind(k - 1), behind(k + 1) - 1);
        while (x > aStart && x - k > bStart && a[x - 1] === b[x - k - 1]) x--;
        backward[k + shift] = x;
        if (!odd && k >= forwardLow && k <= forwardHigh && ahead(k) >= x) return [x, x - k];
      }
    }

    let furthest: [number, number] = [aStart + 1, bStart];
    for (let k = forwardHigh; k >= forwardLow; k -= 2) {
      const x = Math.min(ahead(k), aEnd, bEnd + k);
      if (2 * x - k > furthest[0] + furthest[1]) furthest = [x, x - k];
    }
    return furthest;
  }

  const pending: Box[] = [[0, a.length, 0, b.length]];
  for (let box = pending.pop(); box; box = pending.pop()) {
    let [aStart, aEnd, bStart, bEnd] = box;
    for (; aStart < aEnd && bStart < bEnd && a[aStart] === b[bStart]; aStart++) bStart++;
    for (; aStart < aEnd && bStart < bEnd && a[aEnd - 1] === b[bEnd - 1]; aEnd--) bEnd--;
    if (aStart === aEnd || bStart === bEnd) {
      differ(aStart, aEnd, bStart, bEnd);
    } else {
      const [x, y] = split(aStart, aEnd, bStart, bEnd);
      pending.push([aStart, x, bStart, y], [x, aEnd, y, bEnd]);
    }
  }
}
