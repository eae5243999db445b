using Uar.Studio.Shell;

namespace Uar.Studio.Staff;

/// <summary>A list with a search and one filter, both kept in the address. <c>_Search</c> draws them.</summary>
public abstract class SearchedPage : StudioPage
{
    public string Search => Request.Query["search"].ToString();

    public string Show => Request.Query["show"].ToString();

    public bool Filtered => Search.Length + Show.Length > 0;

    public abstract string SearchLabel { get; }

    /// <summary>The values of <see cref="Show"/>, without "All".</summary>
    public abstract IEnumerable<Choice> Filters { get; }

    public bool MayManage { get; protected set; }

    protected static IEnumerable<Choice> FiltersOf<TState>()
        where TState : struct, Enum => Enum.GetNames<TState>().Select(name => new Choice(name.ToLowerInvariant(), name));

    protected TState? Shown<TState>()
        where TState : struct, Enum => Enum.TryParse<TState>(Show, ignoreCase: true, out var state) && Enum.IsDefined(state) ? state : null;
}
