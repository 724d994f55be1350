/* global module, require */
// Imports point one way: cli → pipeline, sources, sinks → stages → detection → pursuit, tracking → radar → numerics.
const MATHEMATICS = ['detection', 'pursuit', 'tracking', 'radar', 'numerics'];

/** What each part of src/ may import, besides itself and input-error.ts. */
const ALLOWED = {
  numerics: [],
  radar: ['numerics'],
  pursuit: ['radar', 'numerics'],
  tracking: ['radar', 'numerics'],
  detection: ['pursuit', 'radar', 'numerics'],
  protocol: ['radar'],
  config: ['protocol', ...MATHEMATICS],
  stages: ['config', ...MATHEMATICS],
  pipeline: ['stages', 'config', ...MATHEMATICS],
  guarantees: ['config', ...MATHEMATICS],
  experiments: ['solver', 'guarantees', 'config', ...MATHEMATICS],
  solver: ['config', ...MATHEMATICS],
  cluster: ['sinks', 'protocol', 'config', ...MATHEMATICS],
  sources: ['protocol', 'config', 'radar', 'numerics'],
  sinks: ['protocol', 'config', 'radar', 'numerics'],
};

const parts = (names) => `^src/(${names.join('|')})[/.]`;
const packages = (names) => `node_modules/(@types/)?(${names.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...Object.entries(ALLOWED).map(([part, allowed]) =>
      rule(
        `direction-from-${part}`,
        { path: parts([part]) },
        { path: '^src/', pathNot: parts([part, 'input-error', ...allowed]) },
      ),
    ),
    rule(
      'direction-from-simulator',
      { path: '^simulator/' },
      { path: '^src/', pathNot: parts(['config', 'radar', 'numerics', 'input-error']) },
    ),
    rule('nothing-imports-the-cli', { pathNot: parts(['cli']) }, { path: parts(['cli']) }),
    rule(
      'no-stage-reaches-the-simulator',
      { path: parts(['pipeline', 'stages', ...MATHEMATICS]) },
      { path: '^simulator/', reachable: true },
    ),
    rule(
      'mathematics-knows-no-streams-sockets-or-metrics',
      { path: parts(MATHEMATICS) },
      { path: [packages(['rxjs', 'ws', 'prom-client']), '^(node:)?(https?|net)$'] },
    ),
    rule('protocol-runs-in-a-browser', { path: parts(['protocol']) }, { dependencyTypes: ['core'] }),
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
