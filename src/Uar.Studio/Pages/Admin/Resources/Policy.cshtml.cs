using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Requests;
using Uar.Studio.Staff;
using Uar.Workflows.Policies;

namespace Uar.Studio.Pages.Admin.Resources;

public sealed class PolicyModel(ListResources resources, SaveResource save, TryPolicy tryPolicy, Gate gate) : StudioPage
{
    public const string EndsField = "confirmedEnds";

    [FromRoute]
    public string Key { get; set; } = "";

    public string Address => $"/admin/resources/policy/{Uri.EscapeDataString(Key)}";

    public ResourceView Resource { get; private set; } = null!;

    public IReadOnlyList<string> Sentences { get; private set; } = [];

    public PolicyTrial? Trial { get; private set; }

    /// <summary>Why the policy could not be tried out on the given person.</summary>
    public string? TrialFault { get; private set; }

    public bool MayManage { get; private set; }

    /// <summary>The grants that saving the submitted policy would end.</summary>
    public IReadOnlyList<Breach> Ends => Refusal?.Details.GetValueOrDefault(SaveResource.Ends) as IReadOnlyList<Breach> ?? [];

    public static string FieldOf(int stage, string part) => $"policy.stages[{stage}].{part}";

    /// <summary>True for a stage that has been filled in, and so is shown unfolded.</summary>
    public bool IsInUse(int stage) => Request.HasFormContentType ? IsFilledIn(Request.Form, stage) : stage < Resource.Policy!.Stages.Count;

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var form = Request.HasFormContentType ? Request.Form : FormCollection.Empty;
        string[] Lines(string name) =>
            form[name].ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var places = Enumerable.Range(0, ResourcePolicy.MostStages).Where(stage => IsFilledIn(form, stage)).ToList();
        var policy = new ResourcePolicy
        {
            Eligible = Lines("policy.eligible"),
            Requires = Lines("policy.requires"),
            Conflicts = Lines("policy.conflicts"),
            Automatic = Lines("policy.automatic"),
            Agreement = form["policy.agreement"],
            Stages = places.ConvertAll(stage => new PolicyStage(
                form[FieldOf(stage, "name")].ToString().Trim(),
                Lines(FieldOf(stage, "approvers")),
                int.TryParse(form[FieldOf(stage, "quorum")], CultureInfo.InvariantCulture, out var quorum) ? quorum : 0,
                form[FieldOf(stage, "longerThan")],
                form[FieldOf(stage, "requirePasskey")].Contains("true"))),
        };
        int? confirmed = int.TryParse(form[EndsField], CultureInfo.InvariantCulture, out var count) ? count : null;
        try
        {
            var changes = new ResourceChanges(Policy: policy, Confirm: confirmed is not null) { ConfirmedCount = confirmed };
            await save.RunAsync(Key, changes, ct);
        }
        catch (RefusalException refusal) when (refusal.Errors.Count > 0)
        {
            // Empty stages are left out of the policy, so map the stage numbers in the errors back to those on the page.
            throw RefusalException.Invalid(refusal.Errors.ToDictionary(
                error => places.Index().Aggregate(error.Key, (field, each) => error.Key.StartsWith(FieldOf(each.Index, ""), StringComparison.Ordinal)
                    ? FieldOf(each.Item, error.Key.Split('.')[^1])
                    : field),
                error => error.Value));
        }

        return RedirectWithNotice(
            Address, confirmed is null ? "The policy is saved." : "The policy is saved, and the access that it forbids is being ended.");
    }

    protected internal override object? Edited(string part) => Resource.Policy;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        (Sentences, Resource) = (await resources.DescribeAsync(Key, ct), await resources.OneAsync(Key, ct));
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
        try
        {
            Trial = Request.Query.ContainsKey("person")
                ? await tryPolicy.RunAsync(Key, Request.Query["person"], Request.Query["duration"], ct)
                : null;
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            TrialFault = refusal.Message;
        }
    }

    private static bool IsFilledIn(IFormCollection form, int stage) =>
        !string.IsNullOrWhiteSpace($"{form[FieldOf(stage, "name")]}{form[FieldOf(stage, "approvers")]}");
}
