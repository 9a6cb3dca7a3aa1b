using System.Globalization;

namespace SkGpu.Cli.Programs;

/// <summary>Finds, on Linux, what a signal to a program's group would miss. The program timeout starts a new group.</summary>
internal static class ProcessFamily
{
    /// <summary>The processes in other groups that are of the leader's session, or descend from one that is.</summary>
    public static int[] OutsideGroup(int leader)
    {
        if (!OperatingSystem.IsLinux() || !Directory.Exists("/proc/self"))
            return [];
        Member[] all = [.. Directory.EnumerateDirectories("/proc").Select(Read).OfType<Member>()];
        ILookup<int, Member> children = all.ToLookup(process => process.Parent);
        List<Member> family = [.. all.Where(process => process.Session == leader)];
        for (int next = 0; next < family.Count; next++)
            family.AddRange(children[family[next].Id].Except(family).ToArray());
        return [.. family.Where(process => process.Group != leader).Select(process => process.Id)];
    }

    private static Member? Read(string folder)
    {
        if (!int.TryParse(Path.GetFileName(folder), out int id))
            return null;
        try
        {
            // The name, in brackets, may hold anything. The state, the parent, the group and the session follow it.
            string status = File.ReadAllText(Path.Combine(folder, "stat"));
            string[] fields = status[(status.LastIndexOf(')') + 1)..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
            int Field(int index) => int.Parse(fields[index], CultureInfo.InvariantCulture);
            return fields.Length > 3 ? new(id, Field(1), Field(2), Field(3)) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has ended meanwhile, or is another user's.
            return null;
        }
    }

    private sealed record Member(int Id, int Parent, int Group, int Session);
}
