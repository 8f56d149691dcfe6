// An emulated host with real KVM, vhost, two NUMA nodes and real IRQs, for everything that must not touch this machine.
//
//   const lab = await labHost();                  // at the top of a test file
//   await cvmbench('run', config, '--out', out);  // with `host: ${lab.url}` in the config
//   await lab.sh('cat /proc/interrupts');
//
// The first call of a test run boots it, the other files share it, and it ends with the run. So leave it as you found it.
// To keep one up while you work: `npx tsx test/lab/serve.ts [MINUTES]`, then run tests with the CVMBENCH_LAB it prints.
//
// CPUs 0-5 are node 0. CPUs 6-11, the disk (vda) and the NIC (eth0) are node 1. The tools are listed in build-image.sh.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { script } from '../../machines/shell.ts';
import { SshMachine } from '../../machines/ssh.ts';
import { freePort } from '../ports.ts';
import { labImage, writeLabDisk } from './lab-image.ts';
import type { Suite } from './lab-image.ts';

export interface Lab {
  /** For `host:`, as root and as a user who has only /dev/kvm. CVMBENCH_SSH_CONFIG is set to match. */
  url: string;
  userUrl: string;
  /** A user with passwordless sudo, whose login shell is tcsh. */
  adminUrl: string;
  directory: string;
  /** Logged in as root. */
  machine: SshMachine;
  /** Runs a script that must succeed, with `args` as "$1"..., and gives its trimmed output. */
  sh(text: string, ...args: (string | number)[]): Promise<string>;
}

/** `owner` is the process with which it ends: by default the test runner, our parent. */
export async function labHost(suite: Suite = 'bookworm', owner = process.ppid): Promise<Lab> {
  const served = process.env.CVMBENCH_LAB;
  const directory = served?.endsWith(suite) ? served : join(tmpdir(), `cvmbench-lab-${owner}-${suite}`);
  const sshConfig = join(directory, 'ssh_config');
  if (directory !== served && !existsSync(sshConfig)) await boot(suite, directory, owner);
  process.env.CVMBENCH_SSH_CONFIG = sshConfig;
  const machine = await connect(directory, sshConfig);
  const sh = async (text, ...args) => (await machine.check(script(text, ...args))).trim();
  return {
    url: 'ssh://root@lab',
    userUrl: 'ssh://user@lab',
    adminUrl: 'ssh://admin@lab',
    directory,
    machine,
    sh,
  };
}

/** For a test's `retry`, where the emulator has frozen or crashed the lab host. Any other failure stands. */
export const whenLabIsLost = { count: 1, condition: /SSH connection to the (lab )?host broke/ };

/** Boots a fresh Debian 12 lab host in place of one that no longer answers. One that answers means a fault of ours. */
export async function replaceLostLab(lab: Lab): Promise<Lab> {
  const answer = await lab.machine.run(['true'], { timeoutSeconds: 30 }).catch(() => undefined);
  if (answer) throw new Error('The connection broke, though the lab host still answers.');
  await lab.machine.close();
  writeFileSync(join(lab.directory, 'abandoned'), '');
  while (!existsSync(join(lab.directory, 'ended'))) await sleep(200);
  for (const name of ['abandoned', 'ended']) rmSync(join(lab.directory, name));
  await boot('bookworm', lab.directory, process.ppid);
  return labHost();
}

// Outlives the test file that started it, but not its owner, however that ends.
// The emulator's threads now and then run a breakpoint that the booting kernel has just patched away, so that boot is repeated.
// The log of any panic is left beside the lab's directory.
const supervisor = `
owner=$1; shift
for attempt in 1 2 3; do
  "$@" 2>qemu.log & qemu=$!
  while kill -0 "$owner" && kill -0 "$qemu" && [ ! -e abandoned ]; do sleep 0.5; done
  kill -9 "$qemu"; wait
  ! grep -q 'Kernel panic' serial.log || cp serial.log "$PWD-panic$attempt.log"
  kill -0 "$owner" && [ ! -e abandoned ] && grep -q 'int3: 0000' serial.log || break
done
touch ended
while kill -0 "$owner"; do sleep 0.5; done
rm -r "$PWD"`;

async function boot(suite: Suite, directory: string, owner: number): Promise<void> {
  const image = await labImage(suite);
  const port = await freePort();
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  await writeLabDisk(image, join(directory, 'root.img'));
  const qemu = [
    'qemu-system-x86_64 -machine q35 -accel tcg,thread=multi -cpu max -smp 12,sockets=2 -m 6G',
    '-nodefaults -display none -no-reboot -serial file:serial.log',
    '-object memory-backend-ram,id=m0,size=3G -numa node,nodeid=0,memdev=m0,cpus=0-5',
    '-object memory-backend-ram,id=m1,size=3G -numa node,nodeid=1,memdev=m1,cpus=6-11',
    '-device pxb-pcie,id=far,bus_nr=128,numa_node=1',
    '-device pcie-root-port,id=p0,bus=far,chassis=1 -device virtio-blk-pci,bus=p0,drive=root,num-queues=2',
    '-device pcie-root-port,id=p1,bus=far,chassis=2 -device virtio-net-pci,bus=p1,netdev=net,romfile=',
    `-netdev user,id=net,restrict=on,hostfwd=tcp:127.0.0.1:${port}-:22`,
  ].flatMap((words) => words.split(' '));
  qemu.push(
    ...['-drive', 'if=none,id=root,format=raw,cache=unsafe,file=root.img'],
    ...['-kernel', `${image}/kernel`, '-initrd', `${image}/initrd`],
    ...[
      '-append',
      'console=ttyS0 quiet panic=-1 mitigations=off norandmaps nosoftlockup no_timer_check tsc=reliable',
    ],
  );
  const [shell, ...args] = script(supervisor, owner, ...qemu);
  spawn(shell, args, { cwd: directory, detached: true, stdio: 'ignore' }).unref();
  writeFileSync(
    join(directory, 'ssh_config'),
    `Host lab
  HostName 127.0.0.1
  Port ${port}
Host *
  IdentityFile "${image}/key"
  IdentitiesOnly yes
  # The post-quantum exchange takes seconds under emulation.
  KexAlgorithms curve25519-sha256
  StrictHostKeyChecking no
  UserKnownHostsFile /dev/null
  LogLevel ERROR
`,
  );
}

async function connect(directory: string, sshConfig: string): Promise<SshMachine> {
  const deadline = Date.now() + 400_000;
  for (;;) {
    try {
      const target = {
        url: 'ssh://root@lab',
        name: 'the lab host',
        options: ['-F', sshConfig, '-o', 'ConnectTimeout=10'],
      };
      return await SshMachine.open(target);
    } catch (error) {
      if (existsSync(sshConfig) && !existsSync(join(directory, 'ended')) && Date.now() < deadline)
        await sleep(500);
      else {
        const logs = ['qemu.log', 'serial.log'].map((name) => join(directory, name)).filter(existsSync);
        const said = logs.map((path) => readFileSync(path, 'utf8').slice(-2000)).join('\n');
        throw new Error(`The lab host in ${directory} is not up.\n${said}`, { cause: error });
      }
    }
  }
}
