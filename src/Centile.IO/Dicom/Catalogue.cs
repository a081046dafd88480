using Centile.IO.Dicom.Codec;

namespace Centile.IO.Dicom;

/// <summary>
/// The DICOM objects of a folder or zip, found by their content and from the first bytes of each file.
/// </summary>
internal sealed class Catalogue
{
    private const int HeaderBytes = 8 << 10;
    private const uint LastHeaderTag = 0x0028_00FF;

    private readonly List<CatalogueEntry> entries = [];
    private readonly List<string> warnings = [];

    private Catalogue(string path) => Path = path;

    public string Path { get; }

    public IReadOnlyList<string> Warnings => warnings;

    public IReadOnlyList<FileEntry> Files => entries.ConvertAll(entry => entry.File);

    /// <summary>
    /// A path to a structure set takes that one and the other objects beside it, and one to a DICOMDIR takes its
    /// folder. Any other file stands alone.
    /// </summary>
    public static Catalogue Scan(string path)
    {
        using FileStore store = new();
        (List<FileEntry> files, FileEntry? named) = store.List(path);
        Catalogue catalogue = new(path);
        if (named is not null)
        {
            CatalogueEntry chosen =
                Identify(store, named)
                ?? throw NotDicom(named, $"this is neither a DICOM file nor a zip. {ForeignFiles.GiveTheExport}");
            if (ForeignFiles.IsDirectory(chosen))
                return Scan(named.Container.Length > 0 ? named.Container : ".");
            if (chosen.Kind == ObjectKind.Other)
                throw new InputException($"{path}: this is {ForeignFiles.Of(chosen)}");
            catalogue.entries.Add(chosen);
            if (chosen.Kind != ObjectKind.StructureSet)
                return catalogue;
        }

        catalogue.AddAll(store, files, skipStructureSets: named is not null);
        if (catalogue.entries.Exists(entry => entry.Kind != ObjectKind.Other))
            return catalogue;

        bool holdsZip = files.Exists(file => file.Name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase));
        string remedy = holdsZip
            ? "It holds a zip: give that zip itself."
            : catalogue
                .Foreign()
                .Concat(NamedByEnding(files))
                .Select(Describe)
                .FirstOrDefault(ForeignFiles.GiveTheExport);
        throw new InputException($"{path}: holds no DICOM CT, structure set, plan or dose. {remedy}");
    }

    /// <summary>The one object that a path names.</summary>
    public static CatalogueEntry Single(string path, ObjectKind kind, string kindName)
    {
        using FileStore store = new();
        FileEntry file =
            store.List(path).Named
            ?? throw new InputException(
                $"{path}: this is a folder or zip. Give the {kindName} file in it, "
                    + $"as in {System.IO.Path.Join(path, "file.dcm")}."
            );
        CatalogueEntry entry =
            Identify(store, file) ?? throw NotDicom(file, $"this is not a DICOM file. Give an {kindName} file.");
        if (entry.Kind == ObjectKind.Other && kind != ObjectKind.Other)
            throw new InputException(
                $"{path}: this is {ForeignFiles.Of(entry).Kind}, and no {kindName}. Give an {kindName} file."
            );
        return entry.Kind == kind
            ? entry
            : throw entry.Header.Fault(
                Tags.Modality,
                $"is '{entry.Header.Text(Tags.Modality)}', so this is no {kindName}",
                $"Give an {kindName} file."
            );
    }

    /// <summary>
    /// The objects of one kind that lie beside a file. They were not asked for, so a damaged one is passed over.
    /// </summary>
    public static List<FileEntry> Beside(string path, ObjectKind kind)
    {
        using FileStore store = new();
        return store
            .List(path)
            .Files.FindAll(file =>
            {
                try
                {
                    return Identify(store, file)?.Kind == kind;
                }
                catch (InputException)
                {
                    return false;
                }
            });
    }

    public List<CatalogueEntry> Of(ObjectKind kind) => entries.FindAll(entry => entry.Kind == kind);

    /// <summary>The full path of the object that has this name inside the folder or zip.</summary>
    public string? PathOfName(string name) => entries.Find(entry => entry.File.Name == name)?.File.Path;

    /// <summary>A sentence for each kind of file that may have been meant as an object of this kind.</summary>
    public IEnumerable<string> StandIns(ObjectKind kind) =>
        Foreign().Where(found => found.What.StandsFor == kind).DistinctBy(found => found.What).Select(Describe);

    private static string Describe((FileEntry File, ForeignFile What) found) => $"{found.File.Name} is {found.What}";

    private static IEnumerable<(FileEntry File, ForeignFile What)> NamedByEnding(List<FileEntry> files) =>
        from file in files
        let what = ForeignFiles.Of(file)
        where what is not null
        select (file, what);

    private static InputException NotDicom(FileEntry file, string otherwise) =>
        new($"{file.Path}: {(ForeignFiles.Of(file) is { } what ? $"this is {what}" : otherwise)}");

    /// <summary>Those that stand for something come first.</summary>
    private IEnumerable<(FileEntry File, ForeignFile What)> Foreign() =>
        Of(ObjectKind.Other)
            .Select(entry => (entry.File, What: ForeignFiles.Of(entry)))
            .OrderBy(found => found.What.StandsFor == ObjectKind.Other);

    private static CatalogueEntry? Identify(FileStore store, FileEntry file)
    {
        byte[] start = store.Read(file, HeaderBytes);
        if (!DicomReader.IsDicom(start))
            return null;

        try
        {
            DataSet header = DicomReader.Read(start, file.Path, LastHeaderTag);
            // The first bytes may end between two attributes, so only the last that is needed shows that all are there.
            if (header.Find(Tags.PixelSpacing) is not null)
                return new(file, header.Detached());
        }
        catch (InputException) when (start.Length < file.Length)
        {
            // The header is longer than the first bytes.
        }

        return new(file, DicomReader.Read(store.Read(file), file.Path, LastHeaderTag).Detached());
    }

    private void AddAll(FileStore store, List<FileEntry> files, bool skipStructureSets)
    {
        HashSet<string> contents = [];
        foreach (FileEntry file in files)
        {
            if (Identify(store, file) is not { } entry || (skipStructureSets && entry.Kind == ObjectKind.StructureSet))
                continue;

            // Anonymisers can give different objects one UID, so only the content tells a copy.
            bool isCopy =
                entry.Kind is ObjectKind.StructureSet or ObjectKind.Plan or ObjectKind.Dose
                && !contents.Add(Hashes.Of(store.Read(file)));
            if (!isCopy)
                entries.Add(entry);
        }

        // A segmentation may hold structures that the structure set lacks, so it is always named.
        warnings.AddRange(StandIns(ObjectKind.StructureSet));
        foreach (ObjectKind kind in (ObjectKind[])[ObjectKind.CtSlice, ObjectKind.Plan])
            warnings.AddRange(Of(kind).Count == 0 ? StandIns(kind) : []);

        int patients = entries
            .Where(entry => entry.Kind != ObjectKind.Other)
            .Select(entry => entry.Header.Text(Tags.PatientID))
            .Distinct()
            .Count();
        if (patients > 1)
            warnings.Add(
                $"The files carry {patients} different patient IDs. "
                    + "They were matched by frame of reference: check that they belong together."
            );
    }
}
