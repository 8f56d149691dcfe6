import { createReadStream } from 'node:fs';
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { RunError } from '../base/errors.ts';
import { shellLine } from '../base/shell-line.ts';
import { lastLines, script } from './shell.ts';
import { ShellPool } from './shell-pool.ts';
import { unusableTools } from './tools.ts';

export interface RunOptions {
  input?: string | Buffer | Readable;
  /** 180 if left out. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
}

export interface Output {
  /** 127 if there is no such program. */
  status: number;
  stdout: string;
  stderr: string;
}

export interface RawOutput extends Omit<Output, 'stdout'> {
  stdout: Buffer;
}

// One grep reads thousands of sysfs files where a cat for each would take seconds. Too many for one command line take xargs.
const readMatching = `IFS=; set -- $@
[ $# -gt 500 ] || exec grep -asHZ -d skip -D skip '' -- "$@"
printf '%s\\0' "$@" | xargs -0 grep -asHZ -d skip -D skip '' --`;

/** The local host, a host over SSH, or a guest. It needs a POSIX shell and coreutils, and everything runs in the C locale. */
export abstract class Machine {
  /** For messages: "the host", "guest tdx". */
  abstract readonly name: string;

  /** Told of a wait that the user would otherwise take for a hang. */
  say?: (text: string) => void;

  protected readonly shells?: ShellPool;

  /** `idleShells` may stay open between commands, until `close`. */
  constructor(idleShells = 0) {
    if (idleShells > 0) this.shells = new ShellPool(() => this.spawn(['sh']), idleShells);
  }

  /** The local command line that runs `argv` on this machine. */
  abstract wrap(argv: string[]): [file: string, ...args: string[]];

  /** Throws if this exit status means that the command never ran or its connection broke. */
  abstract checkConnection(status: number, stderr: string): void;

  /** Whether the command never started because the machine was busy with others, so that it is safe to try again. */
  abstract wasTurnedAway(status: number, stderr: string): boolean;

  /** A command's standard error without what the connection added. */
  abstract ownErrors(stderr: string): string;

  /** Connects to a Unix socket on this machine. */
  abstract connect(socketPath: string): Promise<Duplex>;

  close(): Promise<void> {
    this.shells?.close();
    return Promise.resolve();
  }

  /** Runs a short command and gives its output whatever its status. Anything long-lived starts through a Session. */
  async run(argv: string[], options: RunOptions = {}): Promise<Output> {
    const { stdout, ...rest } = await this.runForBytes(argv, options);
    return { ...rest, stdout: stdout.toString() };
  }

  /** Standard output of a command that must succeed. */
  async check(argv: string[], options: RunOptions = {}): Promise<string> {
    return (await this.checkForBytes(argv, options)).toString();
  }

  async readFile(path: string): Promise<Buffer> {
    return this.checkForBytes(['cat', '--', path], {});
  }

  /** Makes the parent directories. The file appears whole or not at all, so this is not for /proc or /sys. */
  async writeFile(path: string, data: string | Buffer | Readable, mode = '600'): Promise<void> {
    const write =
      'umask 077; mkdir -p -- "${1%/*}/" && cat >"$1.$$" && chmod "$2" "$1.$$" && mv -f -- "$1.$$" "$1"';
    await this.check(script(write, path, mode), { input: data, timeoutSeconds: 3600 });
  }

  upload(localPath: string, path: string, mode?: string): Promise<void> {
    return this.writeFile(path, createReadStream(localPath), mode);
  }

  /** Many small text files in one round trip, trimmed. Paths may hold `*`, `?` and `[]`. Unreadable ones are left out. */
  async readFiles(patterns: string[]): Promise<Map<string, string>> {
    if (patterns.length === 0) return new Map();
    const { stdout } = await this.run(script(readMatching, ...patterns));
    const files = new Map<string, string>();
    for (const line of stdout.split('\n')) {
      const end = line.indexOf('\0');
      if (end < 0) continue;
      const path = line.slice(0, end);
      files.set(path, `${files.get(path) ?? ''}${line.slice(end + 1)}\n`);
    }
    return new Map([...files].map(([path, text]) => [path, text.trim()]));
  }

  /** The name of the folder whose file, matched by `pattern`, holds `value`. */
  async findInSys(pattern: string, value: string): Promise<string | undefined> {
    const files = await this.readFiles([pattern]);
    return [...files]
      .find(([, text]) => text === value)?.[0]
      .split('/')
      .at(-2);
  }

  /** Those of `tools` that cannot be run here. */
  async missingTools(tools: string[]): Promise<string[]> {
    return [...(await unusableTools(this, tools)).keys()];
  }

  /** The bare local process behind `argv`, for those who stream its input or output. */
  spawn(argv: string[]): ChildProcessWithoutNullStreams {
    const [file, ...args] = this.wrap(argv);
    return spawn(file, args, { detached: true });
  }

  private async checkForBytes(argv: string[], options: RunOptions): Promise<Buffer> {
    const { status, stdout, stderr } = await this.runForBytes(argv, options);
    if (status === 0) return stdout;
    const cause = lastLines(stderr || stdout.toString()) || `exit status ${status}`;
    throw new RunError(`${describe(argv)} failed on ${this.name}: ${cause}`);
  }

  /** What it gives once `signal` has aborted is not looked at. */
  private async execute(argv: string[], input: RunOptions['input'], signal: AbortSignal): Promise<RawOutput> {
    // A shell's own input can carry neither binary data nor NUL.
    const isText = input === undefined || typeof input === 'string';
    if (this.shells && isText && ![...argv, input].join().includes('\0'))
      return this.shells.run(argv, input, signal);
    const [file, ...args] = this.wrap(argv);
    // Detached, so that Ctrl-C reaches only us and cannot cut short a command that restores the host.
    const result = await execa(file, args, {
      ...(input === undefined ? { stdin: 'ignore' } : { input }),
      detached: true,
      reject: false,
      encoding: 'buffer',
      stripFinalNewline: false,
      maxBuffer: 2 ** 30,
      cancelSignal: signal,
    });
    if (result.exitCode === undefined && !signal.aborted)
      throw new RunError(
        `${describe(argv)} failed on ${this.name}: ${result.originalMessage || result.signal}`,
      );
    const { buffer, byteOffset, byteLength } = result.stdout;
    return {
      status: result.exitCode ?? 255,
      stdout: Buffer.from(buffer, byteOffset, byteLength),
      stderr: Buffer.from(result.stderr).toString(),
    };
  }

  private async runForBytes(argv: string[], options: RunOptions, turnedAway = 0): Promise<RawOutput> {
    const { input, timeoutSeconds = 180, signal } = options;
    signal?.throwIfAborted();
    const limit = new AbortController();
    const abort = (): void => limit.abort();
    const timer = setTimeout(abort, timeoutSeconds * 1000);
    signal?.addEventListener('abort', abort);
    const { status, stdout, stderr } = await this.execute(argv, input, limit.signal).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    });
    signal?.throwIfAborted();
    if (limit.signal.aborted)
      throw new RunError(`${describe(argv)} did not finish on ${this.name} within ${timeoutSeconds} s`);
    if (this.wasTurnedAway(status, stderr) && !(input instanceof Readable) && turnedAway < mostTurnsAway) {
      await waitForTurn(turnedAway);
      return this.runForBytes(argv, options, turnedAway + 1);
    }
    this.checkConnection(status, stderr);
    return { status, stdout, stderr: this.ownErrors(stderr) };
  }
}

export const mostTurnsAway = 12;

/** At random, or all who were turned away would come back at once. */
export function waitForTurn(turnedAway: number): Promise<void> {
  return sleep((0.5 + Math.random()) * 250 * Math.min(2 ** turnedAway, 20));
}

function describe(argv: string[]): string {
  return argv[1] === '-c' ? 'A command' : `"${shellLine(argv).slice(0, 200)}"`;
}
