import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { shellLine } from '../base/shell-line.ts';
import type { RawOutput } from './machine.ts';

/**
 * Shells that stay open between commands. A new SSH session costs several round trips, a login shell and perhaps sudo,
 * which is most of what a short command takes over a long line or in an emulated guest. Locally, a shell starts
 * a program several times faster than Node.js does.
 */
export class ShellPool {
  private idle: Shell[] = [];
  private closed = false;

  constructor(
    private readonly spawnShell: () => ChildProcessWithoutNullStreams,
    private readonly mostIdle: number,
  ) {}

  /** If the shell ends before the command does, as it does when `signal` aborts, its own status is the result. */
  async run(argv: string[], input: string | undefined, signal: AbortSignal): Promise<RawOutput> {
    this.idle = this.idle.filter((shell) => shell.isOpen);
    const shell = this.idle.pop() ?? new Shell(this.spawnShell());
    const abandon = (): void => shell.abandon();
    signal.addEventListener('abort', abandon);
    try {
      return await shell.run(argv, input);
    } finally {
      signal.removeEventListener('abort', abandon);
      if (!this.closed && this.idle.length < this.mostIdle) this.idle.push(shell);
      else shell.close();
    }
  }

  /** For when their connection has broken, which they may not have noticed yet. */
  dropIdle(): void {
    for (const shell of this.idle.splice(0)) shell.abandon();
  }

  close(): void {
    this.closed = true;
    for (const shell of this.idle.splice(0)) shell.close();
  }
}

const statusDigits = 3;

class Shell {
  isOpen = true;
  private readonly mark = randomBytes(16).toString('hex');
  private readonly stdout: MarkedStream;
  private readonly stderr: MarkedStream;
  private ownStatus = 255;

  constructor(private readonly child: ChildProcessWithoutNullStreams) {
    this.stdout = new MarkedStream(child.stdout, this.mark);
    this.stderr = new MarkedStream(child.stderr, this.mark);
    child.stdin.on('error', () => {});
    child.on('error', (error) => this.stderr.add(Buffer.from(error.message)));
    child.on('exit', () => (this.isOpen = false));
    child.on('close', (status) => this.end(status !== null && status > 0 ? status : 255));
  }

  async run(argv: string[], input?: string): Promise<RawOutput> {
    const command = `(${inSubshell(argv)})`;
    const fed =
      input === undefined ? `${command} </dev/null` : `printf %s ${shellLine([input])} | ${command}`;
    const marks = `printf '${this.mark}%0${statusDigits}d' $?; printf '${this.mark}%0${statusDigits}d' 0 >&2`;
    const parts = Promise.all([this.stdout.next(), this.stderr.next()]);
    // In braces, a request that a broken connection cuts short is a syntax error and not a shorter command.
    this.child.stdin.write(`{ ${fed}; ${marks}; }\n`);
    const [stdout, stderr] = await parts;
    return { status: stdout.status ?? this.ownStatus, stdout: stdout.data, stderr: stderr.data.toString() };
  }

  close(): void {
    this.child.stdin.end();
  }

  /** ssh lends its pipes to the shared connection, so they would stay open for as long as the command runs. */
  abandon(): void {
    try {
      // A local command is in the shell's own process group.
      if (this.isOpen && this.child.pid) process.kill(-this.child.pid);
    } catch {
      // It has just ended.
    }
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    this.end(255);
  }

  private end(status: number): void {
    this.isOpen = false;
    this.ownStatus = status;
    this.stdout.flush();
    this.stderr.flush();
  }
}

/** A script needs no second shell to be loaded. */
function inSubshell(argv: string[]): string {
  const [program, option, text = '', name, ...args] = argv;
  return program === 'sh' && option === '-c' && name === 'sh'
    ? `set -- ${shellLine(args)}; eval ${shellLine([text])}`
    : `exec ${shellLine(argv)}`;
}

interface Part {
  data: Buffer;
  /** Absent if the stream ended first. */
  status?: number;
}

/** A stream in which each command's output ends with a mark and its status. */
class MarkedStream {
  private chunks: Buffer[] = [];
  private tail = '';
  private waiting?: (part: Part) => void;

  constructor(
    stream: Readable,
    private readonly mark: string,
  ) {
    stream.on('data', (chunk: Buffer) => this.add(chunk));
  }

  next(): Promise<Part> {
    this.chunks = [];
    this.tail = '';
    return new Promise((resolve) => (this.waiting = resolve));
  }

  add(chunk: Buffer): void {
    if (!this.waiting) return;
    this.chunks.push(chunk);
    const trailer = this.mark.length + statusDigits;
    const text = this.tail + chunk.toString('latin1');
    const at = text.indexOf(this.mark);
    this.tail = text.slice(-trailer);
    if (at < 0 || at + trailer > text.length) return;
    const data = Buffer.concat(this.chunks).subarray(0, at - text.length);
    this.give({ data, status: Number(text.slice(at + this.mark.length, at + trailer)) });
  }

  flush(): void {
    this.give({ data: Buffer.concat(this.chunks) });
  }

  private give(part: Part): void {
    this.waiting?.(part);
    this.waiting = undefined;
    this.chunks = [];
  }
}
