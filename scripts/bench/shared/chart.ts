import { mkdirSync, writeFileSync } from "node:fs";
import { repository } from "../../../test/support/runtimes.ts";
import { median, quantile } from "./measure.ts";

export interface Bar {
  label: string;
  /** One ratio for each round. */
  rounds: number[];
}

const [WIDTH, LEFT, TOP, ROW] = [720, 190, 62, 30];

const STYLE = `
  text { font: 14px system-ui, sans-serif; fill: #1f2328 }
  .title { font-weight: 600; font-size: 16px }
  .note { fill: #59636e; font-size: 13px }
  .peer { fill: #b8c0c9 }
  .raven { fill: #6e40c9 }
  line { stroke: #1f2328 }`;

/** Draws docs/<name>.svg: a bar for each median, and a line for the middle half of its rounds. */
export function drawChart(name: string, title: string, note: string, bars: Bar[]): void {
  const scale = (WIDTH - LEFT - 70) / Math.max(...bars.map(({ rounds }) => quantile(rounds, 0.75)));
  const x = (value: number): number => Math.round(LEFT + value * scale);
  const rows = bars.map(({ label, rounds }, index) => {
    const y = TOP + index * ROW;
    const [value, low, high] = [median(rounds), quantile(rounds, 0.25), quantile(rounds, 0.75)];
    const kind = label.startsWith("Raven") ? "raven" : "peer";
    return `  <text x="${LEFT - 10}" y="${y + 16}" text-anchor="end">${label}</text>
  <rect class="${kind}" x="${LEFT}" y="${y}" width="${x(value) - LEFT}" height="22" rx="2"/>
  <line x1="${x(low)}" x2="${x(high)}" y1="${y + 11}" y2="${y + 11}"/>
  <text x="${x(high) + 8}" y="${y + 16}">${value.toFixed(2)}×</text>`;
  });
  const height = TOP + bars.length * ROW + 8;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img">
  <title>${title}</title>
  <style>${STYLE}
  </style>
  <rect width="100%" height="100%" rx="6" fill="#fff"/>
  <text class="title" x="16" y="26">${title}</text>
  <text class="note" x="16" y="46">${note}</text>
${rows.join("\n")}
</svg>
`;
  mkdirSync(`${repository}docs`, { recursive: true });
  writeFileSync(`${repository}docs/${name}.svg`, svg);
  console.log(`\n![${title}](${name}.svg)`);
}
