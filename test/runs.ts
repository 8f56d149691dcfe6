import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { cvmbenchProcess, scratchDirectory } from './cli.ts';

/** Tests never move this machine's IRQs or drop its caches. */
const gentle = { irqs: false, dropCaches: false };

/** Writes a config, and files beside it, into a scratch folder. */
export function experimentFiles(config, files = {}, directory = scratchDirectory()) {
  const file = join(directory, 'experiment.yaml');
  writeFileSync(file, stringify({ tuning: gentle, ...config }));
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(directory, name), text, { mode: 0o755 });
  return { directory, file, out: join(directory, 'out') };
}

/** Gives the test a journal and a lock of its own. */
export function ownState() {
  const state = scratchDirectory();
  vi.stubEnv('CVMBENCH_STATE_DIR', state);
  onTestFinished(() => void vi.unstubAllEnvs());
  return state;
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** The trials or boots on record, oldest first. */
export function recordsIn(out, kind = 'trial') {
  const parent = join(out, `${kind}s`);
  return (existsSync(parent) ? readdirSync(parent) : [])
    .filter((id) => existsSync(join(parent, id, `${kind}.json`)))
    .map((id) => readJson(parent, id, `${kind}.json`))
    .sort((a, b) => a.startedAt.localeCompare(b.startedAt));
}

/** The command lines of the processes that mention `text`. */
export function processesMentioning(text) {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        return [readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ')];
      } catch {
        return [];
      }
    })
    .filter((line) => line.includes(text));
}

/** cvmbench as a process of its own. `said` waits for a line of its progress. */
export function startCvmbench(...argv) {
  const child = spawn(cvmbenchProcess[0], [...cvmbenchProcess.slice(1), ...argv]);
  const result = { status: undefined, stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (result.stdout += text));
  child.stderr.on('data', (text) => (result.stderr += text));
  const done = once(child, 'close').then(([status, signal]) =>
    Object.assign(result, { status: status ?? signal }),
  );
  onTestFinished(async () => void (child.kill('SIGTERM') && (await done)));
  const said = async (pattern) => {
    while (!pattern.test(result.stderr)) {
      if (result.status !== undefined)
        throw new Error(`It ended without saying ${pattern}:\n${result.stderr}`);
      await Promise.race([once(child.stderr, 'data'), done]);
    }
  };
  return { child, done, said, result };
}
