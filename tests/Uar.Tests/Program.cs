using Uar.Tests.Server.Host;
using Xunit.Runner.InProc.SystemConsole;

return args is [CommandProcess.Argument] ? CommandProcess.Serve() : await ConsoleRunner.Run(args);
