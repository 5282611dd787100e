import { App } from 'aws-cdk-lib';
import { messageOf } from '../shared/errors.ts';
import { LakeletStack } from './lakelet-stack.ts';

const app = new App();
try {
  new LakeletStack(app, app.node.tryGetContext('stackName') ?? 'Lakelet');
} catch (error) {
  // A mistake in the context needs its message, not a trace through CDK.
  console.error(messageOf(error));
  process.exit(1);
}
