namespace Centile.IO.Text;

/// <summary>A line of a file.</summary>
internal readonly record struct Place(string File, long Line)
{
    public const string BeforeLine = ", line ";

    public override string ToString() => $"{File}{BeforeLine}{Line}";
}

/// <summary>A piece of a protocol or a goal sheet, before it is given a meaning.</summary>
internal abstract record Node(Place Place);

/// <summary>One value; empty where none was given.</summary>
internal sealed record TextNode(Place Place, string Text) : Node(Place);

internal sealed record ListNode(Place Place, IReadOnlyList<Node> Items) : Node(Place);

internal sealed record MapNode(Place Place, IReadOnlyList<(TextNode Key, Node Value)> Entries) : Node(Place);
