using Uar.Core.Platform.Errors;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Definitions;

internal static class WorkflowFiles
{
    /// <summary>Refuses an unreadable file, with the place of the fault when it has one.</summary>
    public static ProcessModel Read(byte[] file)
    {
        try
        {
            return BpmnReader.Read(file);
        }
        catch (UnreadableWorkflowException error)
        {
            throw new RefusalException(RefusalKind.Invalid, error.Message, error)
            {
                Errors = new Dictionary<string, string> { ["file"] = error.Message },
                Details = new Dictionary<string, object?> { ["line"] = error.Line, ["column"] = error.Column },
            };
        }
    }
}
