// SPDX-License-Identifier: LGPL-2.1-or-later
/* The file of saved settings. */
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <yaml.h>

#include "backup.h"

#define FORMAT "1"

enum { VERSION_KEY, MAP, SETTINGS, SAVED, KEYS };

static const char *const keys[] = { "meterline_settings", "map", "settings", "saved", NULL };

static int add_text(yaml_document_t *document, const char *text, bool quoted)
{
	return yaml_document_add_scalar(document, NULL, (yaml_char_t *)text, -1,
					quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE :
						 YAML_ANY_SCALAR_STYLE);
}

static bool add_pair(yaml_document_t *document, int mapping, const char *key, int value)
{
	int key_node = add_text(document, key, false);

	return mapping && key_node && value &&
	       yaml_document_append_mapping_pair(document, mapping, key_node, value);
}

static bool fill_document(yaml_document_t *document, const struct meterline_map *map,
			  const struct ml_saved *saved, size_t count)
{
	int root = yaml_document_add_mapping(document, NULL, YAML_BLOCK_MAPPING_STYLE);
	int settings = yaml_document_add_mapping(document, NULL, YAML_BLOCK_MAPPING_STYLE);
	struct meterline_number number;
	time_t now = time(NULL);
	char date[32];
	struct tm tm;
	bool ok;

	strftime(date, sizeof(date), "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &tm));
	ok = add_pair(document, root, keys[VERSION_KEY], add_text(document, FORMAT, false)) &&
	     add_pair(document, root, keys[MAP], add_text(document, map->name, false)) &&
	     add_pair(document, root, keys[SETTINGS], settings) &&
	     add_pair(document, root, keys[SAVED], add_text(document, date, false));
	for (; ok && count; count--, saved++)
		ok = add_pair(document, settings, saved->point->name,
			      add_text(document, saved->text,
				       !meterline_number_parse(saved->text, &number)));
	return ok;
}

static int emit(FILE *file, const struct meterline_map *map, const struct ml_saved *saved,
		size_t count)
{
	yaml_document_t document;
	yaml_emitter_t emitter;
	bool ok;

	if (!yaml_emitter_initialize(&emitter))
		return -ENOMEM;
	yaml_emitter_set_output_file(&emitter, file);
	yaml_emitter_set_unicode(&emitter, true);
	yaml_emitter_set_width(&emitter, -1);
	errno = ENOMEM;
	ok = yaml_document_initialize(&document, NULL, NULL, NULL, true, true);
	if (ok && !fill_document(&document, map, saved, count)) {
		yaml_document_delete(&document);
		ok = false;
	}
	ok = ok && yaml_emitter_dump(&emitter, &document) && yaml_emitter_close(&emitter) &&
	     !fflush(file);
	yaml_emitter_delete(&emitter);
	return ok ? 0 : -errno;
}

static int write_file(const char *path, const char *mode, const struct meterline_map *map,
		      const struct ml_saved *saved, size_t count)
{
	FILE *file = fopen(path, mode);
	int err;

	if (!file)
		return -errno;
	err = emit(file, map, saved, count);
	if (!err && fsync(fileno(file)) && errno != EINVAL)
		err = -errno;
	return fclose(file) && !err ? -errno : err;
}

/* A new name lasts only once its directory is synced. One that we may not read cannot be. */
static int sync_directory(const char *path)
{
	int err, fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0)
		return errno == EACCES ? 0 : -errno;
	err = fsync(fd) && errno != EINVAL ? -errno : 0;
	close(fd);
	return err;
}

static int replace_file(const char *path, const struct meterline_map *map,
			const struct ml_saved *saved, size_t count)
{
	char real[PATH_MAX], temporary[PATH_MAX + 32];
	int err;

	path = realpath(path, real) ?: path;
	snprintf(temporary, sizeof(temporary), "%s.%d.tmp", path, getpid());
	err = write_file(temporary, "wxe", map, saved, count);
	if (!err && rename(temporary, path))
		err = -errno;
	if (err && err != -EEXIST)
		unlink(temporary);
	return err ?: sync_directory(dirname(temporary));
}

int ml_backup_write(const char *path, const struct meterline_map *map, const struct ml_saved *saved,
		    size_t count, char *error)
{
	struct stat status;
	int err;

	if (!stat(path, &status) && !S_ISREG(status.st_mode))
		err = write_file(path, "we", map, saved, count);
	else
		err = replace_file(path, map, saved, count);
	return err ? ml_map_fail(error, -EINVAL, "%s: cannot write it: %s", path, strerror(-err)) :
		     0;
}

static void check_head(struct ml_yaml *yaml, const struct ml_node *root)
{
	const struct ml_node *format = ml_yaml_find(yaml, root, keys[VERSION_KEY]);

	if (!format)
		ml_yaml_fail(yaml, root,
			     "this is no file of saved settings: it lacks \"%s: " FORMAT "\"",
			     keys[VERSION_KEY]);
	else if (strcmp(ml_yaml_text(yaml, format, FORMAT), FORMAT) != 0)
		ml_yaml_fail(yaml, format,
			     "this is format %.20s, and this meterline reads " FORMAT ": update it",
			     format->text);
}

static void read_setting(struct ml_yaml *yaml, const struct ml_node *key,
			 const struct ml_node *node, const struct meterline_map *map,
			 struct ml_saved *saved)
{
	char cause[METERLINE_MAP_ERROR_LEN];
	struct meterline_value value;

	saved->point = meterline_map_point(map, key->text, cause);
	saved->text = ml_yaml_text(yaml, node, "");
	if (!saved->point || meterline_point_parse(saved->point, saved->text, &value, cause))
		ml_yaml_fail(yaml, key, "%s", cause);
	else if (!saved->point->setting)
		ml_yaml_fail(yaml, key, "%s is not a setting", key->text);
}

size_t ml_backup_read(struct ml_yaml *yaml, const char *path, const struct meterline_map *map,
		      struct ml_saved *saved)
{
	const struct ml_node *root = ml_yaml_load(yaml, path), *of[KEYS] = {};
	size_t i;

	if (!root)
		return 0;
	check_head(yaml, root);
	ml_yaml_fields(yaml, root, keys, of);
	if (!of[MAP] || !ml_yaml_pairs(yaml, of[SETTINGS]))
		ml_yaml_fail(yaml, root, "\"%s\" is missing or empty",
			     keys[of[MAP] ? SETTINGS : MAP]);
	else if (strcmp(ml_yaml_text(yaml, of[MAP], ""), map->name) != 0)
		ml_yaml_fail(yaml, of[MAP], "these settings belong to the map %.80s, not to %s",
			     ml_yaml_text(yaml, of[MAP], ""), map->name);
	/* The date comes last, so that a number that was cut short is never restored. */
	if (!of[SAVED])
		ml_yaml_fail(yaml, root,
			     "the file is cut short: its last line, \"saved: DATE\", is missing");
	for (i = 0; i < ml_yaml_pairs(yaml, of[SETTINGS]); i++)
		read_setting(yaml, ml_yaml_key(of[SETTINGS], i), ml_yaml_value(of[SETTINGS], i),
			     map, &saved[i]);
	return yaml->err ? 0 : i;
}
