import { InputError, messageOf } from '../base/errors.ts';
import type { GuestConfig } from '../configs/vm.ts';
import { LocalMachine } from './local.ts';
import type { Machine } from './machine.ts';
import { SshMachine } from './ssh.ts';

/** About as many commands as a trial runs on the host at once. */
const idleLocalShells = 6;

/** `local` or `ssh://...`. CVMBENCH_SSH_CONFIG names an ssh_config file to use instead of the user's. */
export async function openHost(
  address: string,
  { becomeRoot = false, say }: { becomeRoot?: boolean; say?: Machine['say'] } = {},
): Promise<Machine> {
  return Object.assign(await connect(address, becomeRoot), { say });
}

async function connect(address: string, becomeRoot: boolean): Promise<Machine> {
  if (address === 'local') return new LocalMachine(idleLocalShells);
  if (!address.startsWith('ssh://'))
    throw new InputError(`A host is "local" or ssh://[user@]host[:port], not "${address}".`);
  try {
    return await SshMachine.open({ url: address, name: 'the host', options: userSshOptions(), becomeRoot });
  } catch (error) {
    throw new InputError(`${messageOf(error)}\nCheck that "ssh ${address} true" works without a prompt.`);
  }
}

/** A guest that we did not launch, reached from the host with the user's own SSH settings. */
export function logInToExisting(
  host: Machine,
  { name, login }: GuestConfig,
  url: string,
  signal: AbortSignal,
): Promise<SshMachine> {
  const options = [...userSshOptions(), ...(login.identity ? ['-i', login.identity] : [])];
  return SshMachine.open({ url, name: `guest ${name}`, options, via: host, becomeRoot: true }, signal);
}

export function userSshOptions(): string[] {
  return process.env.CVMBENCH_SSH_CONFIG ? ['-F', process.env.CVMBENCH_SSH_CONFIG] : [];
}
