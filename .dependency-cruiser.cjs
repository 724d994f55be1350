/* global module, require */
/** The rooms of src/, top to bottom. Each imports only from the floors below it. */
const FLOORS = [
  ['cli', 'index'],
  ['runtime'],
  ['experiments'],
  ['cluster'],
  ['pipeline', 'solver', 'certifier'],
  ['sources'],
  ['stages'],
  ['sinks'],
  ['udp'],
  ['formats'],
  ['config'],
  ['protocol'],
  ['detection', 'tracking'],
  ['baselines', 'guarantees'],
  ['pursuit'],
  ['flow'],
  ['waveforms'],
  ['array'],
  ['numerics'],
  ['text'],
  ['clock', 'input-error'],
];
const below = (room) => FLOORS.slice(FLOORS.findIndex((floor) => floor.includes(room)) + 1).flat();
const FORMATS_AND_BELOW = below('udp');

const rooms = (names) => `^src/(${names.join('|')})[/.]`;
const packages = (names) => `node_modules/(@types/)?(${names.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...FLOORS.flat().map((room) =>
      rule(
        `direction-from-${room}`,
        { path: rooms([room]) },
        { path: '^src/', pathNot: rooms([room, ...below(room)]) },
      ),
    ),
    rule('every-file-has-a-room', { path: '^src/', pathNot: rooms(FLOORS.flat()) }, {}),
    rule(
      'direction-from-simulator',
      { path: '^simulator/', pathNot: '^simulator/card/' },
      { path: ['^src/', '^simulator/card/'], pathNot: rooms(['config', ...below('pursuit')]) },
    ),
    rule(
      'direction-from-the-emulated-card',
      { path: '^simulator/card/' },
      { path: '^src/', pathNot: rooms(below('sinks')) },
    ),
    rule(
      'direction-from-runner',
      { path: '^src/runtime/runner/' },
      { path: '^src/runtime/(playback|commands)/' },
    ),
    rule('direction-from-playback', { path: '^src/runtime/playback/' }, { path: '^src/runtime/commands/' }),
    rule(
      'no-stage-reaches-the-simulator',
      { path: rooms(['pipeline', 'solver', 'stages', ...FORMATS_AND_BELOW]) },
      { path: '^simulator/', reachable: true },
    ),
    rule(
      'no-streams-sockets-or-metrics-from-formats-down',
      { path: rooms(FORMATS_AND_BELOW), pathNot: '^src/protocol/(client|connect|link)' },
      { path: [packages(['rxjs', 'ws', 'prom-client']), '^(node:)?(https?|net|dgram)$'] },
    ),
    rule('only-the-cluster-needs-nats', { pathNot: rooms(['cluster']) }, { path: packages(['@nats-io']) }),
    rule('protocol-runs-in-a-browser', { path: rooms(['protocol']) }, { dependencyTypes: ['core'] }),
    rule(
      'the-page-uses-only-the-client',
      { path: '^dashboard/' },
      { path: '^(src|simulator)/', pathNot: '^src/protocol/client' },
    ),
    rule('no-cycles', {}, { circular: true }),
    rule('every-import-resolves', {}, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsConfig: { fileName: require.resolve('./dashboard/tsconfig.json') },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
