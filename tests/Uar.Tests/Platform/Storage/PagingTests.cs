using System.Linq.Expressions;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Storage;

public sealed class PagingTests
{
    private static readonly string[] Departments = ["art", "empty", "law", "music"];

    private static readonly SortKeys<BuiltInUser> Keys = new()
    {
        ["username"] = user => user.Username,
        ["expires"] = user => user.ExpiresAt ?? Paging.Never,
        ["department"] = user => user.Department,
    };

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task A_list_that_is_read_in_parts_has_the_pages_of_the_whole_sorted_list(DatabaseKind kind)
    {
        await using var database = await DatabaseTemplates.CopyAsync(kind);
        await using var db = database.Open();
        var random = new Random(20);
        List<BuiltInUser> users =
        [
            .. Enumerable.Range(10, 17).Select(number => new BuiltInUser
            {
                Username = $"user{number}",
                Name = "Someone",
                Department = random.GetItems(["art", "law", "music"], 1)[0],
                ExpiresAt = number % 3 == 0 ? null : DateTimeOffset.UnixEpoch.AddDays(random.Next(4)),
            }),
        ];
        db.BuiltInUsers.AddRange(users);
        await db.SaveChangesAsync();

        foreach (var paging in
            from key in (string[])["expires", "department"]
            from order in (string[])["asc", "desc"]
            from size in (int[])[3, 8]
            from page in Enumerable.Range(1, 7)
            select new Paging(page, size, key, order))
        {
            var groups = paging.SortBy == "department" ? Departments.Select(IsIn) : null;
            var (expected, read) = (paging.Apply(users, Keys), await paging.ApplyAsync(db.BuiltInUsers, Keys, groups, default));
            Assert.Equal(expected.Items, read.Items);
            Assert.Equal(users.Count, read.Total);
        }
    }

    private static Expression<Func<BuiltInUser, bool>> IsIn(string department) => user => user.Department == department;
}
