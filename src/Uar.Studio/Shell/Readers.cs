namespace Uar.Studio.Shell;

/// <summary>
/// Help texts that say who can read what is typed into a field. Every field that other people read shows one of these, or a sentence of its
/// own.
/// </summary>
public static class Readers
{
    public const string Admins = "Only admins and auditors read this.";
    public const string Approvers = "The request's approvers, admins and auditors read this. The requester does not.";
    public const string OfRequest = "Your approvers, admins and auditors read this.";
    public const string Holder = "Whoever gets or loses the access can read this, and so can its approvers, admins and auditors.";
    public const string WorkflowOwners = "Workflow owners, admins and auditors read this.";
    public const string Requesters = "Everyone who can ask for it reads this.";
    public const string Public = "Everyone reads this, also without signing in.";
}
