import { spawn } from 'node:child_process';
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { execa } from 'execa';
import { RunError } from '../base/errors.ts';
import { shellLine } from '../base/shell-line.ts';
import { LocalMachine } from './local.ts';
import { Machine } from './machine.ts';
import { firstLine } from './first-line.ts';
import { makePrivateDirectory } from './private-directory.ts';
import type { PrivateDirectory } from './private-directory.ts';
import { forAnyShell, lastLines } from './shell.ts';

export interface SshTarget {
  /** `ssh://[user@]host[:port]` */
  url: string;
  name: string;
  /** More arguments for ssh; they win over the user's ~/.ssh/config. */
  options?: string[];
  /** Reach the address from this machine, as its loopback is not ours. */
  via?: Machine;
  /** Run commands through passwordless sudo where the login is not root and may. */
  becomeRoot?: boolean;
  /** How many shells stay open between commands. 1 if left out, as each takes one of sshd's usual ten sessions. */
  idleShells?: number;
}

const connectionLost = 255;
const greeting = 'cvmbench';
const overflow = /^mux_client_request_session: session request failed.*\r?\n/m;
const posixShell = /\/(a|ba|da|k|mk|z)?sh$/;

/** A machine behind the system's ssh, so that the user's config, jump hosts and agent work. Commands share one connection. */
export class SshMachine extends Machine {
  readonly name: string;
  private master?: ChildProcessWithoutNullStreams;
  private usesSudo = false;
  private isPosixLogin = true;
  private forwards = 0;

  private constructor(
    private readonly target: SshTarget,
    private readonly directory: PrivateDirectory,
  ) {
    super(target.idleShells ?? 1);
    this.name = target.name;
  }

  static async open(target: SshTarget, signal?: AbortSignal): Promise<SshMachine> {
    const machine = new SshMachine(target, await makePrivateDirectory());
    try {
      await machine.reconnect(signal);
    } catch (error) {
      await machine.close();
      throw error;
    }
    return machine;
  }

  /** Opens the shared connection again if it broke. Until then each command makes its own. */
  async reconnect(signal?: AbortSignal): Promise<void> {
    if (this.master?.exitCode === null && this.master.signalCode === null) return;
    this.shells?.dropIdle();
    await rm(this.socket, { force: true });
    const sudo = this.target.becomeRoot ? '[ "$(id -u)" != 0 ] && sudo -n true 2>/dev/null && s=sudo;' : '';
    // cat ends when our end of the pipe closes, so the connection does not outlive even kill -9.
    const remote = forAnyShell(`${sudo} echo ${greeting} "$SHELL" $s; exec cat`);
    this.master = spawn('ssh', [...this.options('yes'), '--', this.destination, remote], { detached: true });
    const { line, stderr } = await firstLine(this.master, signal);
    if (line === undefined)
      throw new RunError(`Cannot reach ${this.name} at ${this.target.url}: ${lastLines(stderr, 3)}`);
    if (!line.startsWith(greeting)) {
      throw new RunError(
        `The login at ${this.target.url} prints "${line}" before our commands, which would corrupt their output. Keep its shell start-up files silent in non-interactive sessions.`,
      );
    }
    const [, shell = '', withSudo] = line.split(' ');
    this.isPosixLogin = posixShell.test(shell);
    this.usesSudo = Boolean(withSudo);
  }

  wrap(argv: string[]): [string, ...string[]] {
    const variables = `LC_ALL=C "PATH=$PATH"':/usr/sbin:/sbin'`;
    const line = `${this.usesSudo ? `exec sudo -n env ${variables}` : `export ${variables}; exec`} ${shellLine(argv)}`;
    const remote = this.isPosixLogin ? line : forAnyShell(line);
    return ['ssh', ...this.options('no'), '--', this.destination, remote];
  }

  /** Beyond sshd's MaxSessions each command logs in by itself, and of too many at once (MaxStartups) some are dropped. */
  wasTurnedAway(status: number, stderr: string): boolean {
    const beforeLogin =
      /_exchange_identification|during banner exchange|^Connection (closed|reset) by \S+ port/m;
    return status === connectionLost && overflow.test(stderr) && beforeLogin.test(stderr);
  }

  get url(): string {
    return this.target.url;
  }

  ownErrors(stderr: string): string {
    return stderr.replace(overflow, '');
  }

  checkConnection(status: number, stderr: string): void {
    if (status !== connectionLost) return;
    throw new RunError(
      `The SSH connection to ${this.name} broke${stderr.trim() && `: ${lastLines(stderr, 2)}`}`,
    );
  }

  async connect(socketPath: string): Promise<Duplex> {
    const local = join(this.directory.path, `forward${this.forwards++}`);
    const forward = `${local}:${socketPath.replaceAll(/[\\:]/g, '\\$&')}`;
    const { failed, stderr } = await execa(
      'ssh',
      // The user's config is left out, or its own forwards would be asked for too.
      ['-F', '/dev/null', '-S', this.socket, '-O', 'forward', '-L', forward, '--', this.destination],
      { reject: false },
    );
    if (failed) throw new RunError(`Cannot forward ${socketPath} from ${this.name}: ${stderr}`);
    return new LocalMachine().connect(local);
  }

  override async close(): Promise<void> {
    await super.close();
    this.master?.kill();
    await this.directory.remove();
  }

  private get socket(): string {
    return join(this.directory.path, 'control');
  }

  private get destination(): string {
    return this.target.url.replace(/\/$/, '');
  }

  private options(master: 'yes' | 'no'): string[] {
    const settings = [
      `ControlMaster=${master}`,
      `ControlPath=${this.socket}`,
      'ControlPersist=no',
      'BatchMode=yes',
      'RequestTTY=no',
      'RemoteCommand=none',
      'ClearAllForwardings=yes',
      'ForwardX11=no',
      'PermitLocalCommand=no',
      'ConnectTimeout=30',
      'ServerAliveInterval=15',
      'ServerAliveCountMax=8',
      'LogLevel=ERROR',
    ];
    const { via } = this.target;
    if (via instanceof SshMachine) {
      const hop = shellLine(['ssh', ...via.options('no')]).replaceAll('%', '%%');
      settings.push(
        `ProxyCommand=${hop} -W '[%h]:%p' -- ${shellLine([via.destination]).replaceAll('%', '%%')}`,
      );
    }
    return [...(this.target.options ?? []), ...settings.flatMap((setting) => ['-o', setting])];
  }
}
