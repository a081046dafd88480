namespace Centile.IO.Dicom.Codec;

/// <summary>
/// One value as the file holds it. It is interpreted only when asked for, so private and unknown attributes need no
/// dictionary, and a fault inside one that we never read does no harm.
/// </summary>
internal sealed record Element(Vr Vr, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>The items of a sequence that is already parsed.</summary>
    public IReadOnlyList<DataSet>? Items { get; init; }

    /// <summary>The pieces of compressed pixel data, without the offset table.</summary>
    public IReadOnlyList<ReadOnlyMemory<byte>>? Fragments { get; init; }
}
