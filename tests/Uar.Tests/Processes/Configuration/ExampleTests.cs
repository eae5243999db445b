using Uar.Tests.Access.Policies;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Configuration;

public sealed class ExampleTests
{
    [Fact]
    public async Task On_the_research_cluster_a_sponsored_user_gets_the_gpu_queue()
    {
        await using var campus = await StartAsync("research-cluster");
        (await campus.TryAsync("student", "gpu-queue")).Expect(400);

        var id = await campus.AskAsAsync(
            "student", "sponsored", new { resource = "cluster-login", sponsor = "sponsor", description = "Folding" });
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(id), new { outcome = "approved", requesterId = "student" }))
            .Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        await campus.ApproveAsync(await campus.RequestAsync("student", "gpu-queue", "P3D"), "approver", "faculty");

        Assert.Equal("cluster-login gpu-queue", await campus.HeldByAsync("student"));
    }

    [Fact]
    public async Task In_the_engineering_team_whoever_is_on_call_reads_logs_at_once_and_needs_two_to_write()
    {
        await using var campus = await StartAsync("engineering");
        await campus.GetAsync("student", "on-call", "P7D");

        await campus.RequestAsync("student", "prod-logs");
        var id = await campus.RequestAsync("student", "prod-write", more: "acceptAgreement: true");
        await campus.ApproveAsync(id, "approver");
        Assert.Equal("on-call prod-logs", await campus.HeldByAsync("student"));

        Assert.Equal("approved", await campus.ApproveAsync(id, "approver2"));
    }

    private static async Task<Campus> StartAsync(string example)
    {
        var (campus, examples) = (await Campus.StartAsync(), Repository.PathOf("examples"));
        await UarProcess.RunAsync(0, examples, $"apply {example} --check");
        Assert.Contains("Applied 4 changes", await UarProcess.RunAsync(0, examples, $"apply {example} --data {campus.Site.DataFolder}"));
        Assert.Contains("No changes", await UarProcess.RunAsync(0, examples, $"apply {example} --data {campus.Site.DataFolder}"));
        return campus;
    }
}
