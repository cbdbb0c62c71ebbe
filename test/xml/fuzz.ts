// The differential test of the scanner, for as long as you like: npx tsx test/xml/fuzz.ts MINUTES [FIRST_SEED]
import { compare } from './differential.js';

const [minutes = 1, first = 1_000_000] = process.argv.slice(2).map(Number);
const counts = {};
let seed = first;
while (process.uptime() < minutes * 60) compare(seed++, counts);
console.log(`Seeds ${first} to ${seed - 1}, ${(process.cpuUsage().user / 6e7).toFixed(1)} minutes of CPU:`, counts);
