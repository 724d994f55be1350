// Which file beside a capture holds its settings.
import { basename, dirname, join } from 'node:path';
import { oneOf } from '../../text/phrases.js';
import { readTextFile } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import { namesIn } from './capture-files.js';

/** Best first. Studio's log says what the chip was told, and a script only what it might have been. */
const ENDINGS = ['.cfg', '_logfile.txt', '.mmwave.json', '.lua', 'logfile.txt'];

export const isSettingsName = (path: string): boolean =>
  ENDINGS.some((ending) => path.toLowerCase().endsWith(ending));

const visibleNamesIn = (folder: string): string[] => namesIn(folder).filter((name) => !name.startsWith('.'));

/** The file named like the capture, or else the folder's only one of the best kind. It never chooses among equals. */
export function findSettings(capture: string): string | undefined {
  const folder = dirname(capture);
  const names = visibleNamesIn(folder);
  const whole = basename(capture)
    .toLowerCase()
    .replace(/\.\w+$/, '');
  const stem = whole.replace(/(_raw|_hdr_\w{4})_\d+$/, '');
  for (const wanted of ENDINGS.flatMap((ending) => [stem + ending, `${stem}_raw${ending}`, whole + ending])) {
    const name = names.find((name) => name.toLowerCase() === wanted);
    if (name) return join(folder, name);
  }
  // A log that is named after another capture comes last.
  for (const ending of ENDINGS.filter((ending) => ending !== '_logfile.txt')) {
    const found = names.filter((name) => name.toLowerCase().endsWith(ending)).sort();
    if (found.length === 1) return join(folder, found[0]);
    if (found.length > 1)
      throw new InputError(
        `the settings of ${capture} could be ${oneOf(found.slice(0, 8))}: name one with --cfg`,
      );
  }
  return undefined;
}

/** A `.mmwave.json` names no chip, but the `.setup.json` that Studio exports with it does. */
export function chipNamedBeside(settings: string): string | undefined {
  if (!/\.mmwave\.json$/i.test(settings)) return undefined;
  const folder = dirname(settings);
  const setups = visibleNamesIn(folder).filter((name) => /\.setup\.json$/i.test(name));
  const twin = basename(settings)
    .toLowerCase()
    .replace(/mmwave\.json$/, 'setup.json');
  const setup = setups.length === 1 ? setups[0] : setups.find((name) => name.toLowerCase() === twin);
  return setup && /"mmWaveDevice"\s*:\s*"(\w{1,40})"/i.exec(readTextFile(join(folder, setup), 16))?.[1];
}
