using System.Collections.ObjectModel;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Api;

/// <summary>The rows of a large JSON body. Too many rows are refused during deserialization, before the rest is read.</summary>
public sealed class RowList<T> : Collection<T>
{
    protected override void InsertItem(int index, T item)
    {
        if (Count == ApiConventions.MostRows)
        {
            throw new RefusalException(RefusalKind.Invalid, $"A list can have at most {ApiConventions.MostRows} rows. Split it.");
        }

        base.InsertItem(index, item);
    }
}
