// npm run bench [-- NAME...]: each figure beside its baseline from the same run.
import { benchSearch } from './search.js';

const BENCHES = { search: benchSearch };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHES);
for (const name of names) {
  if (!Object.hasOwn(BENCHES, name)) {
    console.error(`${name} is not a benchmark: give ${Object.keys(BENCHES).join(', ')}`);
    process.exit(2);
  }
  console.log(`\n${name}`);
  await BENCHES[name]();
}
