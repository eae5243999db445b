using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Catalogue;
using Uar.Workflows.Checking;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Configuration;

public sealed record TermFile(string Name, string Start, string End);

/// <param name="Due">How long each review runs.</param>
public sealed record ScheduleFile(
    string Name, IReadOnlyList<string> Resources, IReadOnlyList<string> Reviewers, string Due, string OnSilence, string Every);

/// <summary>One item of a site's configuration, as its file holds it.</summary>
/// <param name="Path">Where an export writes it, which also identifies it.</param>
/// <param name="Text">The item's canonical text, as an export writes it, so that equal items have equal text.</param>
/// <param name="Value">A resource's changes, a term, a schedule, a mail template, or a workflow's bytes.</param>
public sealed partial record ConfigItem(string Path, string Text, object Value)
{
    public const string Resources = "resources";
    public const string Terms = "terms";
    public const string Reviews = "reviews";
    public const string Workflows = "workflows";
    public const string Templates = "workflows/templates";

    /// <summary>The types of the YAML files, by their folder.</summary>
    public static readonly IReadOnlyDictionary<string, Type> YamlTypes =
        new Dictionary<string, Type>
        {
            [Resources] = typeof(ResourceChanges),
            [Terms] = typeof(TermFile),
            [Reviews] = typeof(ScheduleFile),
        };

    /// <summary>True for a site's item that is still as Uar shipped it.</summary>
    public bool IsShipped { get; init; }

    /// <summary>For a site's item: its hash when files were last applied to it.</summary>
    public string? Applied { get; init; }

    /// <summary>The file that it was read from, with the lines of its fields.</summary>
    public (string File, IReadOnlyDictionary<string, int> Lines)? Source { get; init; }

    public string Key => System.IO.Path.GetFileNameWithoutExtension(Path);

    public string Hash => Secrets.Hash(Text)[..16];

    /// <summary>
    /// The hash together with <see cref="Applied"/>. Unlike the hash alone, it reveals a change that was applied from files and then undone
    /// in the studio.
    /// </summary>
    public string Stamp => $"{Hash}-{Applied}".TrimEnd('-');

    /// <summary>Builds the item of a resource. The file is complete: a field that it leaves out is empty or off.</summary>
    public static ConfigItem Of(string key, ResourceChanges typed)
    {
        var isGroup = (typed.Entitlements ?? []).ToLookup(each => each?.Target == NamedEntitlement.Directory);
        var policy = PolicyReader.InIso(typed.Policy ?? ResourcePolicy.None).WithPeople(Spelt);
        var whole = new ResourceChanges(
            key, typed.Name?.Trim() ?? "", typed.Description?.Trim() ?? "", typed.Workflow ?? "",
            [.. (typed.Groups ?? []).Union(isGroup[true].Select(each => each!.Name))], [.. (typed.Approvers ?? []).Select(Spelt)],
            PolicyReader.InIso(typed.LongestDuration) ?? "", typed.VpnPortal ?? "", typed.ApprovesAutomatically ?? false,
            typed.RemovesExtraMembers ?? false, typed.Retired ?? false, MakeGroups: false, [.. isGroup[false]],
            [.. (typed.Owners ?? []).Select(Spelt)], policy with { Agreement = policy.Agreement?.Trim() },
            AccountFolder: typed.AccountFolder ?? "");
        return new($"{Resources}/{key}.yaml", YamlFile.Write(whole), whole with { MakeGroups = typed.MakeGroups });
    }

    public static ConfigItem Of(string key, TermFile term) => new($"{Terms}/{key}.yaml", YamlFile.Write(term), term);

    /// <summary>A schedule has no key, and is known by its name.</summary>
    public static ConfigItem Of(ScheduleFile typed, TimeSpan due)
    {
        var schedule = new ScheduleFile(
            typed.Name.Trim(), [.. typed.Resources.Distinct().Order(StringComparer.Ordinal)], [.. typed.Reviewers.Select(Spelt).Distinct()],
            XmlConvert.ToString(TimeSpan.FromMinutes(Math.Round(due.TotalMinutes))),
            typed.OnSilence, PolicyReader.InIso(typed.Every) ?? "");
        var slug = NotInNames().Replace(schedule.Name.ToLowerInvariant(), "-").Trim('-');
        return new($"{Reviews}/{(slug == "" ? "review" : string.Concat(slug.Take(60)))}.yaml", YamlFile.Write(schedule), schedule);
    }

    public static ConfigItem Of(MailTemplate mail) => new($"{Templates}/{mail.Name}.md", $"Subject: {mail.Subject}\n\n{mail.Body}\n", mail);

    /// <summary>Builds the item of a workflow. Line endings are normalized, as Git may change them.</summary>
    public static ConfigItem Of(string key, byte[] bpmn) =>
        new($"{Workflows}/{key}.bpmn", Encoding.UTF8.GetString(bpmn).TrimStart('\uFEFF').ReplaceLineEndings("\n"), bpmn);

    /// <summary>Formats an error as a compiler does, at the line of the field or of its nearest parent.</summary>
    public string FaultAt(string? field, string message)
    {
        var (file, lines) = Source ?? (Path, new Dictionary<string, int>());
        var line = lines.Where(each => field?.StartsWith(each.Key, StringComparison.Ordinal) == true).OrderBy(each => each.Key.Length)
            .Select(each => each.Value).LastOrDefault(1);
        return $"{file}:{line}: error: {message}";
    }

    public IEnumerable<string> FaultsOf(RefusalException refusal) => refusal switch
    {
        _ when refusal.Details.GetValueOrDefault("findings") is IReadOnlyList<Finding> findings && Value is byte[] =>
            findings.Select(FaultOf),
        _ when refusal.Details.ContainsKey("findings") => [FaultAt("policy", refusal.Message)],
        { Errors.Count: > 0 } => refusal.Errors.Select(error => FaultAt(error.Key, error.Value)),
        _ => [FaultAt(field: null, refusal.Message)],
    };

    public string FaultOf(Finding finding) => $"{Source?.File ?? Path}:{Math.Max(finding.Line, 1)}: error: {finding.Describe()}";

    private static string Spelt(string? entry) => Audience.Parse(entry ?? "") ?? entry?.Trim() ?? "";

    [GeneratedRegex(@"[^\p{L}\p{N}]+")]
    private static partial Regex NotInNames();
}
