import { LocalMachine } from '../machines/local.ts';

/** For `beforeEach`. The package brings a service, so "npm test" does not install it. */
export async function needRedis(context) {
  const missing = await new LocalMachine().missingTools(['redis-server', 'redis-cli']);
  context.skip(missing.length > 0, 'Redis is not installed (redis-server)');
}
