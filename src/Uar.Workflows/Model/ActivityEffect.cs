namespace Uar.Workflows.Model;

/// <summary>What an activity does, as far as a simulation can tell without doing it.</summary>
public enum ActivityEffect
{
    /// <summary>A service task completes with its first outcome, if it has any; a user task waits for an answer.</summary>
    None,

    /// <summary>Mails the requester a link that confirms their address.</summary>
    AsksRequester,

    /// <summary>Mails the input <c>approvers</c>, and waits for the input <c>quorum</c> of them.</summary>
    AsksApprovers,

    /// <summary>Asks each stage that the request needs, in turn.</summary>
    AsksStages,

    /// <summary>Mails the reviewers of one part of a review, and waits until none of its rows is open.</summary>
    AsksReviewers,

    /// <summary>Completes with its first outcome if the request is approved automatically, else with its last.</summary>
    ApprovesIfMarked,
    Reminds,

    /// <summary>Adds the people in the input <c>to</c> to those who are asked.</summary>
    Escalates,

    /// <summary>Mails the input <c>template</c> to the input <c>to</c>.</summary>
    SendsMail,

    /// <summary>Posts the input <c>text</c> to the input <c>endpoint</c>, or without one to Slack.</summary>
    PostsNotice,

    /// <summary>Gives access at the input <c>endpoint</c>.</summary>
    CallsEndpoint,
    CreatesAccount,
    Invites,
    RecordsVpn,
    MakesGrant,
    EndsGrant,
}
