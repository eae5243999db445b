using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;

namespace Uar.Core.Bulk.Members;

/// <summary>Gives one resource to the people of a list, or to everyone who is in its groups already.</summary>
public sealed class MemberBatch : Batch
{
    public required string ResourceKey { get; init; }

    public bool IsAdoption { get; init; }

    /// <summary>True when an owner of the resource sent the list. Each row is then a request, and not a direct grant.</summary>
    public bool IsByOwner { get; init; }

    /// <summary>True when people who have an account are mailed too.</summary>
    public bool Notifies { get; init; }

    public override string Title => IsAdoption ? $"Adoption for {ResourceKey}" : $"List for {ResourceKey}";
}

public enum MemberChange
{
    Add,

    /// <summary>They hold the resource, but not for as long.</summary>
    Extend,

    /// <summary>A grant of the groups that they are in already.</summary>
    Adopt,

    /// <summary>Ends the grants that earlier lists gave the person.</summary>
    Drop,
}

/// <summary>A change to the access of someone who has an account.</summary>
public sealed class MemberRow : BatchRow
{
    /// <summary>Removals go first.</summary>
    public const int DropStage = -1;

    public MemberChange MemberChange { get; set; }

    /// <summary>
    /// True when the person is in all of the resource's groups already. Set by the rules for the current step, and not stored.
    /// </summary>
    [NotMapped]
    internal bool IsInAllGroups { get; set; }

    public override string Change => MemberChange.ToString();

    public override bool TakesAway => MemberChange == MemberChange.Drop;

    internal MemberRow About(DirectoryAccount account)
    {
        (DirectoryId, Username, Name, Email) = (account.Id, account.Username, account.Name, account.Email);
        return this;
    }
}
