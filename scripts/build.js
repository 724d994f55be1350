// Compiles the AssemblyScript kernels, the TypeScript source and the page into dist/, and redoes only what changed.
// With --no-types it neither checks types nor writes declarations, which is most of the time of a small change.
// With --checked the kernels check their assertions and each index of an array, and name their functions in a stack.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, relative, resolve, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

const KERNELS = [
  'src/numerics/assembly/spectral.ts',
  'src/numerics/assembly/ranks.ts',
  'src/detection/assembly/cell-sums.ts',
  'src/numerics/assembly/vectors.ts',
  'src/pursuit/assembly/search.ts',
  'src/baselines/assembly/weigh.ts',
  'src/detection/assembly/detector.ts',
  'src/detection/calibration/assembly/self-calibration.ts',
  'src/tracking/assembly/filters.ts',
  'simulator/assembly/echoes.ts',
];
const { values: flags } = parseArgs({
  options: { 'no-types': { type: 'boolean' }, checked: { type: 'boolean' } },
});
const KERNEL_FLAGS = `--enable simd --runtime stub --importMemory --noExportMemory ${flags.checked ? '--uncheckedBehavior never --debug -O1' : '--uncheckedBehavior always --noAssert -O3'}`;
/** What each output was made from. It lies in dist/ so that the two are deleted together. */
const RECORDS = 'dist/.records';

const require = createRequire(import.meta.url);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

function digestOf(files) {
  const hash = createHash('sha256').update(KERNEL_FLAGS + require('assemblyscript/package.json').version);
  for (const file of files) hash.update(`\0${file}\0`).update(existsSync(file) ? readFileSync(file) : '');
  return hash.digest('hex');
}

/** Compiles a kernel, unless the files that the compiler read last time are unchanged. Returns its outputs. */
async function compileKernel(file) {
  const name = basename(file, '.ts');
  const [output, record] = [`dist/wasm/${name}.wasm`, `${RECORDS}/${name}.json`];
  if (existsSync(output) && existsSync(record)) {
    const { files, digest } = JSON.parse(readFileSync(record, 'utf8'));
    if (files.includes(join(file)) && digest === digestOf([...files, output])) return [output, record];
  }
  const { default: asc } = await import('assemblyscript/asc');
  const files = [];
  const readFile = (path, folder) => {
    files.push(relative('.', resolve(folder, path)));
    return existsSync(files.at(-1)) ? readFileSync(files.at(-1), 'utf8') : null;
  };
  const words = [file, '--outFile', output, ...KERNEL_FLAGS.split(' ')];
  const { error, stderr } = await asc.main(words, { readFile });
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
  writeFileSync(record, JSON.stringify({ files, digest: digestOf([...files, output]) }));
  return [output, record];
}

/** Returns the outputs. */
async function transpile(options) {
  const { metafile } = await build({ format: 'esm', metafile: true, logLevel: 'warning', ...options });
  return Object.keys(metafile.outputs);
}

/** Checks the types too, and ends the build if they are wrong. Returns the outputs. */
function declareTypes(modules, isSkipped) {
  const declarations = modules.map((file) => file.replace(/\.js$/, '.d.ts'));
  const record = `${RECORDS}/types.json`;
  const words = ['--emitDeclarationOnly', '--incremental', '--tsBuildInfoFile', record];
  const compile = () => {
    const tsc = require.resolve('typescript/bin/tsc');
    if (spawnSync(process.execPath, [tsc, ...words], { stdio: ['ignore', 2, 2] }).status !== 0)
      process.exit(1);
  };
  if (!isSkipped) {
    compile();
    // The compiler trusts its record, and would not write a deleted declaration again.
    if (!declarations.every(existsSync)) {
      rmSync(record);
      compile();
    }
  }
  return [...declarations, record];
}

// The first `npx mbmp-radar` in a clone runs `prepare`, which would silently build again under a running server.
if (process.env.npm_command === 'exec' && existsSync('dist/.built')) process.exit(0);

rmSync('dist/.built', { force: true });
mkdirSync(RECORDS, { recursive: true });
const kernels = [];
for (const file of KERNELS) kernels.push(...(await compileKernel(file)));
const modules = await transpile({
  entryPoints: ['src', 'simulator']
    .flatMap(filesIn)
    .filter((file) => /(?<!\.d)\.ts$/.test(file) && !file.split(sep).includes('assembly')),
  outdir: 'dist',
  outbase: '.',
  target: 'es2023',
  charset: 'utf8',
});
chmodSync('dist/src/cli/main.js', 0o755);
const page = await transpile({
  entryPoints: ['dashboard/main.ts', 'dashboard/index.html', 'dashboard/icon.svg'],
  outdir: 'dist/dashboard',
  bundle: true,
  minify: true,
  target: 'es2022',
  loader: { '.html': 'copy', '.svg': 'copy' },
  // The content security policy forbids the code generation that msgpackr tries by default.
  alias: { msgpackr: 'msgpackr/index-no-eval' },
});
const types = declareTypes(modules, flags['no-types']);
const outputs = new Set([...kernels, ...modules, ...page, ...types].map((file) => join(file)));
for (const file of filesIn('dist')) if (!outputs.has(file)) rmSync(file);
// Without this mark the next npm script builds again, so that nothing else runs on checked kernels.
if (!flags.checked) writeFileSync('dist/.built', '');
