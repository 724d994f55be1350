import type { Clock } from '../clock.js';
import type { Deadline } from './detector.js';

/** A deadline that begins now. */
export function deadlineIn(seconds: number, clock: Clock): Deadline {
  const startSeconds = clock.now();
  return { shareSpent: () => (seconds > 0 ? (clock.now() - startSeconds) / seconds : 1) };
}
