using Uar.Server.Commands;

return await CommandLine.RunAsync(args);
