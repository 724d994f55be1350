// Compiles the AssemblyScript kernels and the TypeScript source into dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import asc from 'assemblyscript/asc';

const KERNEL_FOLDERS = ['src/numerics/assembly', 'simulator/assembly'];

async function compileKernels(file) {
  const output = `dist/wasm/${basename(file, '.ts')}.wasm`;
  const flags = '--enable simd --runtime stub --importMemory --noExportMemory --noAssert -O3'.split(' ');
  const { error, stderr } = await asc.main([file, '--outFile', output, ...flags]);
  if (error) throw new Error(`${file}: ${stderr.toString()}`);
}

rmSync('dist', { recursive: true, force: true });
for (const folder of KERNEL_FOLDERS.filter(existsSync)) {
  for (const name of readdirSync(folder)) await compileKernels(`${folder}/${name}`);
}
try {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], {
    stdio: ['ignore', 2, 2],
  });
} catch {
  process.exit(1);
}
if (existsSync('dist/src/cli/main.js')) chmodSync('dist/src/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
