import { once } from 'node:events';
import { createConnection } from 'node:net';
import type { Duplex } from 'node:stream';
import { Machine } from './machine.ts';

export class LocalMachine extends Machine {
  readonly name: string = 'the host';

  wrap(argv: string[]): [string, ...string[]] {
    return ['env', 'LC_ALL=C', `PATH=${process.env.PATH ?? '/usr/bin:/bin'}:/usr/sbin:/sbin`, ...argv];
  }

  checkConnection(): void {
    // There is no connection to lose.
  }

  wasTurnedAway(): boolean {
    return false;
  }

  ownErrors(stderr: string): string {
    return stderr;
  }

  async connect(socketPath: string): Promise<Duplex> {
    const socket = createConnection(socketPath);
    await once(socket, 'connect');
    return socket;
  }
}
