import { Duration } from 'aws-cdk-lib';
import { Alarm, type AlarmProps, MathExpression, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import { counter, type Watched } from './watched.ts';

/** Each metric that an alarm reads costs $0.10 a month, idle or not, so there are few. */
export class Alarms extends Construct {
  readonly all: readonly Alarm[];

  constructor(scope: Construct, id: string, watched: Watched, topic: ITopic | undefined) {
    super(scope, id);
    const { gateway, functions, batches, jobs } = watched;
    const definitions: Record<string, AlarmProps> = {
      DeadLetters: {
        alarmDescription:
          'Accepted batches could not be written. The writer\'s log says why; then run "lakelet redrive".',
        metric: batches.deadLetters.metricApproximateNumberOfMessagesVisible(),
        threshold: 1,
        evaluationPeriods: 1,
      },
      QueueAge: {
        alarmDescription: 'Batches have waited 15 minutes. The writer is failing, throttled or outpaced.',
        metric: batches.queue.metricApproximateAgeOfOldestMessage(),
        threshold: Duration.minutes(15).toSeconds(),
        evaluationPeriods: 1,
      },
      RequestErrors: {
        alarmDescription: 'Requests keep getting 5xx. See the logs of ingest and api, and their throttles.',
        metric: gateway.metrics.serverErrors,
        threshold: 1,
        evaluationPeriods: 3,
      },
      FunctionErrors: {
        alarmDescription: 'A function keeps failing or crashing. Its log says why.',
        metric: new MathExpression({
          label: 'Faults and crashes',
          expression: 'FILL(faults, 0) + FILL(writer, 0) + FILL(maintenance, 0)',
          usingMetrics: {
            faults: counter(watched, 'Faults'),
            writer: functions.writer.metricErrors(),
            maintenance: functions.maintenance.metricErrors(),
          },
        }),
        threshold: 1,
        evaluationPeriods: 3,
        datapointsToAlarm: 2,
      },
      FailedJobs: {
        alarmDescription: 'A requested compaction or deletion was given up. The maintenance log says why.',
        metric: jobs.deadLetters.metricApproximateNumberOfMessagesVisible(),
        threshold: 1,
        evaluationPeriods: 1,
      },
    };
    this.all = Object.entries(definitions).map(([name, definition]) => {
      // Idle services publish nothing.
      const alarm = new Alarm(this, name, {
        ...definition,
        treatMissingData: TreatMissingData.NOT_BREACHING,
      });
      if (topic) {
        alarm.addAlarmAction(new SnsAction(topic));
        alarm.addOkAction(new SnsAction(topic));
      }
      return alarm;
    });
  }
}
