import { setFlagsFromString } from 'node:v8';

/**
 * V8 shrinks its heap when a program is idle, and we are idle exactly while a workload is measured. That takes a
 * quarter of a second of CPU. Call this before loading the rest, as the first large collection sets the timer.
 */
export function keepHeapQuiet(): void {
  setFlagsFromString(`--gc-memory-reducer-start-delay-ms=${2 ** 31 - 1}`);
}
