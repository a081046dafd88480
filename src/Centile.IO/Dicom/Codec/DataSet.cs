using System.Collections;
using System.Text;

namespace Centile.IO.Dicom.Codec;

/// <summary>Where a data set lies and how its bytes are to be read.</summary>
/// <param name="File">For messages.</param>
/// <param name="Parent">The data set whose sequence holds this one.</param>
/// <param name="BigEndian">The byte order of binary values.</param>
internal sealed record Placement(string File, DataSet? Parent = null, bool BigEndian = false)
{
    public int Depth { get; } = Parent is null ? 0 : Parent.Placement.Depth + 1;
}

/// <summary>
/// The attributes of a DICOM object or of one sequence item. Reading an absent attribute gives an empty answer;
/// the <c>Required</c> forms refuse the file instead. Build one for writing with a collection initialiser.
/// </summary>
internal sealed class DataSet(Placement placement) : IEnumerable<KeyValuePair<uint, Element>>
{
    private readonly Dictionary<uint, Element> elements = [];

    public DataSet()
        : this(new Placement("new DICOM object")) { }

    public Placement Placement { get; } = placement;

    private string CharacterSet =>
        Find(Tags.SpecificCharacterSet) is { } declared
            ? Encoding.ASCII.GetString(declared.Bytes.Span)
            : Placement.Parent?.CharacterSet ?? "";

    public Element? Find(Tag tag) => elements.GetValueOrDefault(tag.Code);

    /// <summary>The whole value without its padding. Control characters become spaces.</summary>
    public string Text(Tag tag) => Find(tag) is { } element ? TextValue.Decode(element.Bytes.Span, CharacterSet) : "";

    /// <summary>A code string, which some writers put in lower case.</summary>
    public string Code(Tag tag) => Text(tag).ToUpperInvariant();

    public double[] Numbers(Tag tag)
    {
        if (Find(tag) is not { } element)
            return [];
        Vr vr = element.Vr is Vr.Implicit or Vr.UN ? tag.Vr : element.Vr;
        return NumberValue.Decode(element.Bytes.Span, vr, Placement.BigEndian && element.Vr != Vr.UN)
            ?? throw Fault(tag, "holds something that is not a number");
    }

    public double? Number(Tag tag) => Numbers(tag) is [double first, ..] ? first : null;

    public int? Integer(Tag tag) =>
        Number(tag) switch
        {
            null => null,
            double value when double.IsInteger(value) && Math.Abs(value) <= int.MaxValue => (int)value,
            double value => throw Fault(tag, Invariant($"is {value}, where a whole number belongs")),
        };

    public double[] RequiredNumbers(Tag tag, int count)
    {
        double[] values = Numbers(tag);
        return values.Length == count
            ? values
            : throw Fault(tag, values.Length == 0 ? "is missing" : $"has {values.Length} values instead of {count}");
    }

    public double RequiredNumber(Tag tag) => Number(tag) ?? throw Fault(tag, "is missing");

    public int RequiredInteger(Tag tag) => Integer(tag) ?? throw Fault(tag, "is missing");

    public IReadOnlyList<DataSet> Items(Tag tag) =>
        Find(tag) is { } element ? element.Items ?? DataSetParser.Items(element, this) : [];

    /// <summary>The items reached through nested sequences, outermost first.</summary>
    public IEnumerable<DataSet> Descend(params Tag[] path) =>
        path.Aggregate<Tag, IEnumerable<DataSet>>([this], (items, tag) => items.SelectMany(item => item.Items(tag)));

    /// <summary>
    /// The error for an attribute that makes the file unusable. <paramref name="cause"/> follows the tag's name.
    /// </summary>
    public InputException Fault(Tag tag, string cause, string remedy = "Export the file again.") =>
        new($"{Placement.File}: {tag} {cause}. {remedy}");

    public void Add(uint code, Element element) => elements[code] = element;

    public void Add(Tag tag, string text) => Add(tag, TextValue.Encode(text, tag.Vr));

    public void Add(Tag tag, params double[] numbers) => Add(tag, NumberValue.Encode(numbers, tag.Vr));

    public void Add(Tag tag, byte[] bytes) => Add(tag.Code, new Element(tag.Vr, bytes));

    public void Add(Tag tag, DataSet item) => AddItems(tag, [item]);

    public void Add(Tag tag, IEnumerable<DataSet> items) => AddItems(tag, [.. items]);

    /// <summary>Takes over every attribute of another data set that was built for writing.</summary>
    public void Add(DataSet other)
    {
        foreach ((uint code, Element element) in other.elements)
            Add(code, element);
    }

    public void Remove(Tag tag) => elements.Remove(tag.Code);

    /// <summary>A copy in which the values of a later item replace these. An empty value replaces nothing.</summary>
    public DataSet UpdatedBy(DataSet later)
    {
        DataSet merged = new(later.Placement);

        // Private attributes are left behind: each item could bring new ones, and nothing reads them.
        foreach ((uint code, Element element) in elements.Concat(later.elements))
        {
            bool isPrivate = (code >> 16) % 2 == 1;
            bool hasValue = element.Items is { Count: > 0 } || element.Bytes.Span.ContainsAnyExcept((byte)' ');
            if (hasValue && !isPrivate)
                merged.Add(code, element);
        }

        return merged;
    }

    /// <summary>A copy of the short top-level values that does not keep the file's bytes in memory.</summary>
    public DataSet Detached()
    {
        const int LongestValueBytes = 1024;
        DataSet copy = new(Placement);
        foreach ((uint code, Element element) in elements)
        {
            if (element.Items is null && element.Bytes.Length <= LongestValueBytes)
                copy.Add(code, new Element(element.Vr, element.Bytes.ToArray()));
        }

        return copy;
    }

    /// <summary>In tag order, as a file holds them.</summary>
    public IEnumerator<KeyValuePair<uint, Element>> GetEnumerator() =>
        elements.OrderBy(pair => pair.Key).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private void AddItems(Tag tag, DataSet[] items) => Add(tag.Code, new Element(Vr.SQ, default) { Items = items });
}
