using Uar.Tests.Host;
using Xunit.Runner.InProc.SystemConsole;

return args is [CommandProcess.Argument] ? CommandProcess.Serve() : await ConsoleRunner.Run(args);
