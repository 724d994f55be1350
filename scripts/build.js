// Compiles the AssemblyScript kernels and the TypeScript source into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import asc from 'assemblyscript/asc';

const KERNELS = [
  'src/numerics/assembly/spectral.ts',
  'src/numerics/assembly/vectors.ts',
  'src/pursuit/assembly/search.ts',
  'simulator/assembly/echoes.ts',
];

async function compileKernels(file) {
  const output = `dist/wasm/${basename(file, '.ts')}.wasm`;
  const flags = '--enable simd --runtime stub --importMemory --noExportMemory --noAssert -O3'.split(' ');
  const { error, stderr } = await asc.main([file, '--outFile', output, ...flags]);
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
}

rmSync('dist', { recursive: true, force: true });
for (const file of KERNELS) await compileKernels(file);
try {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], {
    stdio: ['ignore', 2, 2],
  });
} catch {
  process.exit(1);
}
chmodSync('dist/src/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
