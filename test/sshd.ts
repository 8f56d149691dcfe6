// A real sshd on loopback. It lets this machine stand as an "existing machine", so that the run loop is tested without booting.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratchDirectory } from './cli.ts';
import { freePort } from './ports.ts';

const program = '/usr/sbin/sshd';

/** Starts one for the length of the test, and points cvmbench's ssh at it. `bin` comes first on its PATH. */
export async function loopbackSshd(context) {
  context.skip(!existsSync(program), 'sshd is not installed (openssh-server)');
  const directory = scratchDirectory();
  const [key, state, bin] = ['key', 'state', 'bin'].map((name) => join(directory, name));
  mkdirSync(bin);
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  // The tests must not change this machine, whatever the user may do with sudo.
  writeFileSync(join(bin, 'sudo'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const port = await freePort();
  const settings = [
    `ListenAddress=127.0.0.1:${port}`,
    `HostKey=${key}`,
    `AuthorizedKeysFile=${key}.pub`,
    'StrictModes=no',
    'PidFile=none',
    'MaxSessions=64',
    // Without it, bash would read the user's start-up files for every command.
    `SetEnv=CVMBENCH_STATE_DIR=${state} HOME=${directory} PATH=${bin}:/usr/bin:/bin`,
  ];
  const sshd = spawn(program, ['-D', '-e', '-f', '/dev/null', ...settings.flatMap((each) => ['-o', each])]);
  onTestFinished(() => void sshd.kill());
  await once(sshd.stderr, 'data');
  sshd.stderr.resume();
  const config = join(directory, 'ssh_config');
  writeFileSync(config, `IdentityFile ${key}\nStrictHostKeyChecking no\nUserKnownHostsFile /dev/null\n`);
  vi.stubEnv('CVMBENCH_SSH_CONFIG', config);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { url: `ssh://${userInfo().username}@127.0.0.1:${port}`, state, bin, pid: sshd.pid };
}
