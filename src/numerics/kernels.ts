import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export const PAGE_BYTES = 65_536;
/** AssemblyScript keeps its constants at the bottom of memory. */
export const RESERVED_BYTES = 4096;
const modules = new Map<string, WebAssembly.Module>();

/** The path of a file that the build makes, the same from the source and from the package. */
export function builtFile(path: string): string {
  return createRequire(import.meta.url).resolve(`#built/${path}`);
}

/** The module built from `assembly/<name>.ts`. */
export function compiledKernels(name: string): WebAssembly.Module {
  let module = modules.get(name);
  if (!module) {
    module = new WebAssembly.Module(readFileSync(builtFile(`wasm/${name}.wasm`)));
    modules.set(name, module);
  }
  return module;
}

/** WebAssembly kernels and their memory. A kernel takes an array as its `byteOffset`. */
export interface Kernels<Exports> {
  readonly run: Exports;
  /** Claims `length` zeroed values, aligned for SIMD. */
  floats(length: number): Float32Array;
  doubles(length: number): Float64Array;
  integers(length: number): Int32Array;
}

/** Starts kernels of one's own. The memory never grows, so views stay valid. */
export function loadKernels<Exports>(name: string, capacityBytes: number): Kernels<Exports> {
  // The extra page pays for the reserved bytes and for alignment.
  const pages = Math.ceil(capacityBytes / PAGE_BYTES) + 1;
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  let usedBytes = RESERVED_BYTES;
  const claim = (bytes: number): number => {
    const offset = usedBytes;
    usedBytes += Math.ceil(bytes / 64) * 64;
    return offset;
  };
  return {
    run: startKernels<Exports>(name, {}, memory),
    floats: (length) => new Float32Array(memory.buffer, claim(4 * length), length),
    doubles: (length) => new Float64Array(memory.buffer, claim(8 * length), length),
    integers: (length) => new Int32Array(memory.buffer, claim(4 * length), length),
  };
}

/** Starts kernels that pass only numbers to and from their `imports`. Unless given a memory, they grow their own. */
export function startKernels<Exports>(
  name: string,
  imports: Record<string, object> = {},
  memory = new WebAssembly.Memory({ initial: 1 }),
): Exports {
  // Only a checked build aborts for anything but memory, and its stack then names the function.
  const abort = (): never => {
    throw new Error(`the ${name} kernels ran out of memory, or failed a check`);
  };
  return new WebAssembly.Instance(compiledKernels(name), { ...imports, env: { memory, abort } })
    .exports as Exports;
}
