using System.CommandLine;
using Uar.Core.Insight.Evidence;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;

namespace Uar.Server.Commands;

internal static class EvidenceCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The zip file, as it was downloaded" };
        var data = CommandLine.DataOption(".uar/data");
        var verify = new Command("verify", "Say whether this site made the file, and no byte of it has changed.") { file, data };
        verify.SetAction((call, ct) => AuditCommand.WithLogAsync(call.GetValue(data), async services =>
        {
            var path = call.GetRequiredValue(file);
            await using var stream = File.Exists(path)
                ? File.OpenRead(path)
                : throw RefusalException.Invalid("FILE", $"There is no file {path}.");
            var fault = await SignedZipStream.FaultOfAsync(stream, services.GetRequiredService<AuditKeys>(), ct);
            Console.WriteLine(fault is null ? $"{path} is as this site made it." : $"{path} does not verify. {fault}");
            return fault is null ? ExitCodes.Done : ExitCodes.Failed;
        }, ct));
        return new Command("evidence", "Check a file of evidence.") { verify };
    }
}
