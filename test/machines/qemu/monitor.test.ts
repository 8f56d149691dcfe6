import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LocalMachine } from '../../../machines/local.ts';
import { QemuProcess } from '../../../machines/qemu/process.ts';
import { scratchDirectory } from '../../cli.ts';

/** A stand-in for a QEMU whose socket is there, and refuses the first connections. */
async function openMonitor(refusals) {
  const socket = join(scratchDirectory(), 'qmp');
  const server = createServer((client) => client.once('data', () => client.end('{"id":1,"return":{}}\n')));
  await once(server.listen(socket), 'listening');
  onTestFinished(() => void server.close());
  const machine = new LocalMachine();
  const connect = machine.connect.bind(machine);
  machine.connect = (path) => (refusals-- > 0 ? Promise.reject(new Error('ECONNREFUSED')) : connect(path));
  const qemu = new QemuProcess({ machine }, 'g');
  onTestFinished(() => qemu.stop());
  return qemu.openMonitor(socket, new AbortController().signal);
}

test('a QEMU that is paused before it listens is waited for', async () => {
  await expect(openMonitor(5)).resolves.toHaveProperty('execute');
});

test('a socket that never takes a connection is reported', async () => {
  await expect(openMonitor(Infinity)).rejects.toThrow(/Cannot reach QEMU's monitor .* ECONNREFUSED/);
});
