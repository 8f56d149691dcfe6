import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { scratchDirectory } from '../cli.ts';
import { freePort } from '../ports.ts';
import { needRedis } from '../redis.ts';
import { probe } from './run-probe.ts';

beforeEach((context) => needRedis(context));

async function realRedis(value = 64) {
  const port = await freePort();
  const server = execa('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''], {
    cwd: scratchDirectory(),
    reject: false,
  });
  onTestFinished(() => void server.kill('SIGKILL'));
  const ask = async (...words) =>
    (await execa('redis-cli', ['-h', '127.0.0.1', '-p', `${port}`, ...words])).stdout;
  await vi.waitFor(() => ask('ping'), { timeout: 30_000 });
  const data = { address: '127.0.0.1', port, keys: 300, value };
  const load = {
    ...data,
    rate: 2000,
    ramp: 0,
    seconds: 0.5,
    connections: 4,
    threads: 2,
    spin: 0,
    writes: 0.25,
  };
  return { server, ask, data, load };
}

test.for([1, 65_536])("its counts agree with Redis's own, for values of %i bytes", async (value) => {
  const { ask, data, load } = await realRedis(value);
  await probe('redis-fill', data);
  expect([await ask('dbsize'), await ask('strlen', 'key:000000000299')]).toEqual(['300', `${value}`]);
  await ask('config', 'resetstat');
  const { samples, unanswered } = (await probe('redis', load)).record('load');
  const statistics = await ask('info', 'commandstats');
  const calls = (command) => Number(new RegExp(`cmdstat_${command}:calls=(\\d+)`).exec(statistics)[1]);
  // Each connection opens with one GET.
  const served = calls('get') + calls('set') - load.connections;
  expect(served).toBeLessThanOrEqual(samples);
  expect(served).toBeGreaterThanOrEqual(samples - unanswered);
  // Arrivals are seeded, so these do not depend on the machine.
  expect(samples / (load.rate * load.seconds)).toBeCloseTo(1, 1);
  expect(calls('set') / served).toBeCloseTo(load.writes, 1);
});

test('a stall counts against every request that fell due in it', async () => {
  const { server, data, load } = await realRedis();
  await probe('redis-fill', data);
  const stall = async () => {
    server.kill('SIGSTOP');
    await sleep(600);
    server.kill('SIGCONT');
  };
  const { percentiles } = (await probe('redis', { ...load, seconds: 1.5 }, stall)).record('load');
  // A generator that waits for the server would have only its four open requests delayed, of 3000.
  expect(new Map(percentiles).get(99)).toBeGreaterThan(400e6);
});

test('a miss, a refusal and a lost server are failures', async () => {
  const { server, ask, data, load } = await realRedis();
  expect((await probe('redis', load)).stderr).toMatch(/lost a key/);
  await probe('redis-fill', data);
  await ask('config', 'set', 'maxmemory', '1');
  expect((await probe('redis-fill', data)).stderr).toMatch(/Redis answered: -OOM command not allowed/);
  const lost = await probe('redis', { ...load, writes: 0, seconds: 60 }, () => server.kill('SIGKILL'));
  expect([lost.exitCode, lost.record('load')]).toEqual([1, undefined]);
});
