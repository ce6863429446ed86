// Measures the built CLI's merges. `accuracy` or `speed` as an argument runs only that part.
import { printAccuracy } from "./accuracy.ts";
import { findCases } from "./history.ts";
import { printSpeed } from "./speed.ts";

const [part] = process.argv.slice(2);
if (part !== "speed") printAccuracy(findCases());
if (part !== "accuracy") printSpeed();
