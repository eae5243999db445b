using Uar.Core.People.Accounts;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Api;

/// <summary>The portal's actions that are an answer to the request's open task.</summary>
public sealed class ReviewEndpoints : IEndpoints
{
    private const string SentOn = "The request is with faculty. Its account is made after the final approval.";

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup(PortalRequestActions.Routes).WithTags(PortalRequestActions.Tag);
        routes.MapPost("/approve", ApproveAsync).WithSummary("Approve the open task").RenameFields(("comment", "message"));
        routes.MapPost("/reject", RejectAsync).WithSummary("Reject the request").RenameFields(("comment", "reason"));
        routes.MapPost("/acknowledge", AcknowledgeAsync).WithSummary("Store the names and the end, and refer to faculty")
            .RenameFields(CredentialsBody.Names);
        routes.MapPost("/create-account", ReferAsync).WithSummary("Refer to faculty; no account is made yet");
        routes.MapPost("/send-to-faculty", SendToFacultyAsync).WithSummary("Refer to faculty, and mark it as sent")
            .RenameFields(("comment", "message"));
        routes.MapPost("/return-to-faculty", SendToFacultyAsync).WithSummary("Refer to faculty again, and mark it as sent")
            .RenameFields(("comment", "message"));
        routes.MapPost("/move-back", MoveBackAsync).WithSummary("Return the request from faculty to the directors");
        routes.MapPost("/manual-assign", AssignAsync).WithSummary("Approve the open task, with an existing account to link")
            .RenameFields(
                (AccountPlanner.LinkField, "linkedAdUsername"), (TermsEditor.VpnField, "linkedVpnUsername"), ("comment", "notes"));
    }

    private static async Task<ActionAnswer> ApproveAsync([AsParameters] PortalRequestActions desk, MessageBody? body)
    {
        await desk.DecideAsync(new Answer(Outcomes.Approved, body?.Message));
        return await desk.ReportAsync("Your approval is recorded.");
    }

    private static async Task<ActionAnswer> RejectAsync(
        [AsParameters] PortalRequestActions desk, RejectionBody body, RejectUnverified reject)
    {
        var dossier = await desk.LoadAsync();
        await (dossier.Tasks.Any(task => task is { Kind: TaskKind.Verification, State: TaskState.Open })
            ? reject.RunAsync(desk.Id, body.Reason, desk.Ct)
            : desk.Decide.RunAsync(await desk.OpenTaskAsync(dossier, Outcomes.Rejected), new(Outcomes.Rejected, body.Reason), desk.Ct));
        return await desk.ReportAsync("The request is rejected.");
    }

    private static async Task<ActionAnswer> AcknowledgeAsync([AsParameters] PortalRequestActions desk, CredentialsBody body)
    {
        var taskId = await desk.OpenTaskAsync(await desk.LoadAsync(), PortalRequest.Referred);
        await desk.Decide.RunAsync(taskId, new Answer(PortalRequest.Referred, Terms: body.ToTerms()), desk.Ct);
        return await desk.ReportAsync(SentOn, body.Password);
    }

    private static async Task<ActionAnswer> ReferAsync([AsParameters] PortalRequestActions desk)
    {
        await desk.DecideAsync(new Answer(PortalRequest.Referred));
        return await desk.ReportAsync(SentOn);
    }

    private static async Task<ActionAnswer> SendToFacultyAsync(
        [AsParameters] PortalRequestActions desk, MessageBody? body, NotifyApprovers notify)
    {
        await desk.DecideAsync(new Answer(PortalRequest.Referred, body?.Message));
        await notify.MarkAsync(desk.Id, notified: true, desk.Ct);
        return await desk.ReportAsync(SentOn);
    }

    private static async Task<ActionAnswer> MoveBackAsync([AsParameters] PortalRequestActions desk)
    {
        await desk.DecideAsync(new Answer(PortalRequest.Returned));
        return await desk.ReportAsync("The request is back with the directors.");
    }

    private static async Task<ActionAnswer> AssignAsync([AsParameters] PortalRequestActions desk, AssignmentBody body, CheckUsername check)
    {
        var dossier = await desk.LoadAsync();
        var taskId = await desk.OpenTaskAsync(dossier, Outcomes.Approved);
        if (dossier.Request.RequesterId is not null)
        {
            throw dossier.Unfit("Its requester was signed in, so this request is for their own account.");
        }

        var typed = UserText.Required(body.LinkedAdUsername, AccountPlanner.LinkField, 256, "Name the account to link.");
        var use = await check.RunAsync(typed, desk.Id, desk.Ct);
        if (!use.InDirectory)
        {
            throw RefusalException.NotFound("account in the directory");
        }

        if (body.ForceAssignment != true && dossier.Request.Email is { } email && desk.Site.IsInternal(email)
            && Usernames.Mailbox(email) is var expected && expected != use.Name)
        {
            var warning = $"'{use.Name}' is not the name in the address, '{expected}'. Send forceAssignment to link it all the same.";
            throw RefusalException.Conflict(warning).As(
                RefusalKind.Conflict,
                ("warning", true),
                ("requiresConfirmation", true),
                ("suggestion", expected),
                ("providedUsername", typed),
                ("message", warning));
        }

        try
        {
            var terms = new RequestTerms(LinkUsername: use.Name, VpnUsername: body.LinkedVpnUsername);
            await desk.Decide.RunAsync(taskId, new Answer(Outcomes.Approved, body.Notes, terms), desk.Ct);
        }
        catch (RefusalException refusal) when (use.RequestId is not null && refusal.Errors.ContainsKey(AccountPlanner.LinkField))
        {
            throw refusal.As(RefusalKind.Conflict);
        }

        return await desk.ReportAsync($"Your approval is recorded. The account {use.Name} is linked after the final one.");
    }

    private sealed record MessageBody(string? Message = null);

    private sealed record RejectionBody(string? Reason);

    private sealed record AssignmentBody(
        string? LinkedAdUsername, string? LinkedVpnUsername = null, string? Notes = null, bool? ForceAssignment = null);
}
