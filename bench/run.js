// npm run bench [-- NAME[=PATH]...]: each figure beside its baseline from the same run.
import { benchCard } from './card.js';
import { benchChain } from './chain.js';
import { benchCluster } from './cluster.js';
import { benchCascadeRoom, benchCold, benchFrame, benchRoom } from './cold.js';
import { benchLatency, benchSubscribers } from './live.js';
import { benchObjects } from './objects.js';
import { benchPipeline } from './pipeline.js';
import { benchScaling } from './scaling.js';
import { benchSearch, benchThreads, benchTurns } from './search.js';

const BENCHES = {
  search: benchSearch,
  turns: benchTurns,
  threads: benchThreads,
  pipeline: benchPipeline,
  cold: benchCold,
  'cascade-room': benchCascadeRoom,
  frame: benchFrame,
  chain: benchChain,
  room: benchRoom,
  objects: benchObjects,
  latency: benchLatency,
  subscribers: benchSubscribers,
  card: benchCard,
  scaling: benchScaling,
  cluster: benchCluster,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHES);
for (const word of names) {
  const [name, path] = word.split(/=(.*)/);
  if (!Object.hasOwn(BENCHES, name)) {
    console.error(`${name} is not a benchmark: give ${Object.keys(BENCHES).join(', ')}`);
    process.exit(2);
  }
  console.log(`\n${name}`);
  await BENCHES[name](path);
}
