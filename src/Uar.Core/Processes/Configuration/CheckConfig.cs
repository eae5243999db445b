using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Mail.Editing;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Terms;
using Uar.Workflows.Checking;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Configuration;

/// <summary>
/// Checks a configuration folder offline, including that its workflows meet its policies. Only a site can check that its groups, people and
/// entitlements exist.
/// </summary>
public static class CheckConfig
{
    /// <param name="installed">The workflows that a site has without any file.</param>
    /// <returns>The faults, each with its file and line.</returns>
    public static List<string> Run(ConfigFolder folder, IEnumerable<ProcessModel> installed, Vocabulary vocabulary, PreviewTemplate preview)
    {
        var (faults, resources, terms) = (new List<string>(), new Dictionary<ConfigItem, Resource>(), new List<Term>());
        var own = folder.Items.Where(item => item.Value is byte[]).ToDictionary(item => BpmnReader.Read((byte[])item.Value));
        List<ProcessModel> inUse = [.. own.Keys.Concat(installed).DistinctBy(process => process.Key)];
        foreach (var item in folder.Items)
        {
            try
            {
                Check(item, inUse, resources, terms, preview);
            }
            catch (RefusalException refusal)
            {
                faults.AddRange(item.FaultsOf(refusal));
            }
        }

        foreach (var process in inUse)
        {
            var served = resources.Where(each => each.Value.RetiredAt is null && WorkflowProof.Serves(process, each.Value, inUse)).ToList();
            IReadOnlyList<Finding> FindingsWith(IEnumerable<Resource> some) => Checker.Check(process, vocabulary with
            {
                Resources =
                [
                    .. some.Select(each => WorkflowProof.WithoutDirectory(ResourcePresenter.FactsOf(each, entry => entry), process)),
                ],
            });
            faults.AddRange(own.TryGetValue(process, out var file)
                ? FindingsWith(served.Select(each => each.Value)).Select(file.FaultOf)
                : from each in served
                  from finding in FindingsWith([each.Value])
                  where !finding.IsHarmless
                  select each.Key.FaultAt("policy", $"The workflow '{process.Key}' cannot serve it. {finding.Describe()}"));
        }

        return faults;
    }

    private static void Check(
        ConfigItem item, List<ProcessModel> inUse, Dictionary<ConfigItem, Resource> resources, List<Term> terms, PreviewTemplate preview)
    {
        switch (item.Value)
        {
            case ResourceChanges changes:
                var resource = resources[item] = ResourceFile.Check(changes, TimeProvider.System.GetUtcNow());
                SaveResource.RequireForm(resource, [.. inUse.Where(ResourceForm.IsOpenToAll).Select(ResourceForm.Of)]);
                SaveResource.RequireApprovers(resource);
                break;
            case TermFile term:
                var (name, first, last) = SaveTerm.Check(
                    new TermInput(term.Name, term.Start, term.End) { Key = item.Key }, term: null, terms);
                terms.Add(new Term { Key = item.Key, Name = name, FirstDay = first, LastDay = last });
                break;
            case ScheduleFile schedule:
                OpenReview.EveryOf(schedule.Every, TimeProvider.System.GetUtcNow());
                OpenReview.SilenceOf(schedule.OnSilence);
                ResourceFile.RequirePeople(schedule.Reviewers, "reviewers");
                break;
            case MailTemplate mail when mail.Version != preview.Shipped(mail.Name)?.Version:
                preview.Check(mail with { IsEdited = true });
                break;
        }
    }
}
