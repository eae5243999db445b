using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Instances;
using Uar.Tests.Access.Terms;
using Uar.Tests.Support;
using Uar.Workflows.Expressions;

namespace Uar.Tests.Access.Policies;

public sealed class RequesterTests
{
    private static Diagram ByManagerWhen(string condition) =>
        new Diagram("own").Approval("boss", "manager").Approval("review", "role:director")
        .Add("""<exclusiveGateway id="who" default="other"/><sequenceFlow id="other" sourceRef="who" targetRef="review"/>""")
        .Service("grant", "access.grant").Chain("start", "who").Flow("who", "boss", condition: condition)
        .Flow("boss", "review", "approved").Flow("review", "grant", "approved").Chain("grant", "yes");

    [Fact]
    public async Task Conditions_read_the_directory_and_the_manager_that_it_names_is_asked()
    {
        await using var campus = await Campus.StartRealAsync(DatabaseKind.Sqlite);
        var domain = campus.Domain;
        string Add(string name) => domain.AddUser(domain.Unique(name), $"{name}@example.edu");
        var (ada, boss, _) = (Add("ada"), Add("boss"), Add("bob"));
        domain.AddGroup(domain.Unique("physics"), domain.AddGroup(domain.Unique("optics"), ada));
        domain.Set(ada, "manager", boss);
        domain.Set(ada, "department", "Physics");
        domain.Set(ada, "title", "Postdoc");
        await campus.PublishAsync(ByManagerWhen(
            $"requester.groups contains '{domain.Unique("physics")}' and requester.department == 'Physics' and requester.title == 'Postdoc' "
            + $"and requester.manager == '{domain.Unique("boss")}' and form.days == blank").ToString());

        var (hers, his) = (await campus.AskAsAsync("ada", "own"), await campus.AskAsAsync("bob", "own"));

        (await campus.DecideAsync("director", hers)).Expect(403);
        Assert.Equal(
            ("approved", "approved"), (await campus.ApproveAsync(hers, "boss", "director"), await campus.ApproveAsync(his, "director")));
    }

    [Fact]
    public async Task The_checker_knows_exactly_the_variables_that_a_run_has()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-02-01");
        var request = await campus.SponsorAsync("student");
        static IEnumerable<string> Paths(string path, object? value) => value is IReadOnlyDictionary<string, object?> members
            ? members.SelectMany(member => Paths($"{path}{member.Key}.", member.Value))
            : [path[..^1]];

        await campus.Site.InScopeAsync(async services =>
        {
            var run = await services.GetRequiredService<RunStore>().OfRequestAsync(request, default);
            var values = services.GetRequiredService<RunExpressions>().VariablesOf(run);
            values["form"] = run.Request.Answers.ToDictionary(answer => answer.Key, object? (answer) => answer.Value);
            Assert.Equal(Variables.PathsOf(run.Process).Order(), Paths("", values).Order());
        });
    }
}
