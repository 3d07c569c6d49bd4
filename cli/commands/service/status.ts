import { serviceStatus } from '../../../engine/desktop/service/control.js';
import { defineCommand } from '../../command.js';
import { describeService } from '../../service.js';

export default defineCommand((command, env) =>
  command
    .description('Show what the service is doing, and what has failed')
    .action(() => env.print(serviceStatus(), describeService)),
);
