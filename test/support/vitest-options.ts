/** Keeps every client and tool that a test starts away from real accounts and from the network. */
export const offlineEnvironment = {
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  CDK_DISABLE_VERSION_CHECK: 'true',
};

export const commonOptions = {
  env: offlineEnvironment,
  globalSetup: ['test/support/build-first.ts'],
  // Vitest would leave a core unused, which on a small machine is half of them.
  maxWorkers: '100%',
  // With every core busy, collecting seldom and on one thread takes a fifth less processor time.
  execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=64', '--single-threaded-gc'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
};
