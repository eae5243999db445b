using System.Text.RegularExpressions;
using System.Xml.Linq;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <param name="Trigger"><c>form</c> or <c>public-form</c>.</param>
public sealed record NewWorkflow(string? Name, string? Key, string? Trigger, string? Resource);

/// <summary>Begins a workflow as a draft with one approval, which can be published as it is.</summary>
[Scoped]
public sealed partial class CreateWorkflow(UarDb db, Gate gate, Drafts drafts)
{
    public const int LongestName = 100;

    public async Task<OpenedDraft> RunAsync(NewWorkflow input, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Publish, Target.All(Kinds.Workflow), ct);
        var name = UserText.Required(input.Name, "name", LongestName, "Give the workflow a name.");
        var key = input.Key?.Trim() ?? "";
        var resource = await db.Resources.Where(each => each.Key == input.Resource && each.RetiredAt == null)
            .Select(each => new NamedResource(each.Key, each.Name)).SingleOrDefaultAsync(ct);
        var faults = new Dictionary<string, string?>
        {
            ["key"] = await KeyFaultAsync(key, ct),
            ["trigger"] = input.Trigger is Triggers.Form or Triggers.PublicForm ? null : "Say who may ask.",
            ["resource"] = resource is null ? "Choose the resource that it gives." : null,
        }.Where(fault => fault.Value is not null).ToDictionary(fault => fault.Key, fault => fault.Value!);
        return faults.Count > 0
            ? throw RefusalException.Invalid(faults)
            : await drafts.SaveAsync(key, Starter(input.Trigger!, key, name, resource!), expectedRevision: 0, basedOn: 0, ct);
    }

    // Fills in a starter diagram. Its element ids begin with a capital, so no workflow key can clash with one.
    private static byte[] Starter(string trigger, string key, string name, NamedResource resource)
    {
        using var template = typeof(CreateWorkflow).Assembly.GetManifestResourceStream($"starters/{trigger}")!;
        var file = XDocument.Load(template);
        XElement Find(string element) => file.Descendants().First(each => each.Name.LocalName == element);
        Find("process").SetAttributeValue("id", key);
        Find("process").SetAttributeValue("name", name);
        Find("BPMNPlane").SetAttributeValue("bpmnElement", key);
        Find("documentation").Value = $"Ask for {resource.Name}. One of its approvers decides.";
        Find("startEvent").Attributes().Single(each => each.Name.LocalName == "resource").Value = resource.Key;
        using var written = new MemoryStream();
        using (var writer = new StreamWriter(written, leaveOpen: true))
        {
            file.Save(writer);
        }

        return written.ToArray();
    }

    [GeneratedRegex(@"^[a-z][a-z0-9-]{0,39}\z")]
    private static partial Regex KeyPattern();

    private async Task<string?> KeyFaultAsync(string key, CancellationToken ct)
    {
        if (!KeyPattern().IsMatch(key))
        {
            return "Use up to 40 small letters, digits and hyphens, starting with a letter.";
        }

        var taken = await db.WorkflowVersions.AnyAsync(each => each.Key == key, ct)
            || await db.WorkflowDrafts.AnyAsync(each => each.Key == key, ct);
        return ProcessModel.ReservedKeys.Contains(key) ? $"The key '{key}' is reserved. Choose another."
            : taken ? $"Another workflow has the key '{key}'."
            : null;
    }
}
