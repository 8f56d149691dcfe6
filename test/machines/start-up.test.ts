import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { LocalMachine } from '../../machines/local.ts';
import { waitForStartUp } from '../../machines/start-up.ts';
import { scratchDirectory } from '../cli.ts';

afterEach(() => vi.unstubAllEnvs());

/** A stand-in with synthetic output; test/slow/cloud-image.test.ts meets the real one. */
function systemctlSays(state) {
  const bin = scratchDirectory();
  const jobs = '1 multi-user.target start waiting\n93 snapd.seeded.service start running';
  const text = `#!/bin/sh\ncase $1 in list-jobs) echo '${jobs}' ;; *) echo ${state}; exit 1 ;; esac\n`;
  writeFileSync(join(bin, 'systemctl'), text, { mode: 0o755 });
  vi.stubEnv('PATH', `${bin}:${process.env.PATH}`);
}

test('a guest that never finishes starting gets a warning that names the unit', async () => {
  systemctlSays('starting');
  expect(await waitForStartUp(new LocalMachine(), 1)).toEqual([
    { code: 'still-starting', message: expect.stringMatching(/after 1 s, so snapd\.seeded\.service may/) },
  ]);
});

test.each(['degraded', 'offline'])('one that is %s is not waited for', async (state) => {
  systemctlSays(state);
  expect(await waitForStartUp(new LocalMachine(), 1)).toEqual([]);
});
